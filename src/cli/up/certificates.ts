// The certificates that callers are shown.

import type { KeyPair } from '../../envoy/config/bootstrap.ts';
import { InputError, messageOf } from '../../input/input-error.ts';
import { holds, readText } from '../../input/text.ts';
import { certificatesIn, checkPair } from '../../settings/certificates.ts';
import type { ConfigFile } from '../../settings/file/config-file.ts';
import type { CertificateReport } from '../control/report.ts';

/** The PEM texts, in the order of the file's paths. */
export function readCertificates({ certificates, place }: ConfigFile): KeyPair[] {
  const placeOf = (position: number) => (certificates.length > 1 ? place.at('tls', position) : place.at('tls'));
  return certificates.map((paths, position) => placeOf(position).reading(() => readPair(paths)));
}

function readPair(paths: KeyPair): KeyPair {
  const pair = { cert: readText(paths.cert), key: readText(paths.key) };
  try {
    certificatesIn(pair.cert);
    checkPair(pair.cert, pair.key);
    return pair;
  } catch (error) {
    throw new InputError(`must be a PEM certificate and its key, with no passphrase (${messageOf(error)})`);
  }
}

export function certificateReport(path: string, { cert }: KeyPair): CertificateReport {
  const [own] = certificatesIn(cert);
  const names = (own?.subjectAltName ?? own?.subject ?? '')
    .split(/, |\n/)
    .map((name) => name.replace(/^[^:=]*[:=]/, ''));
  return { path, names, expires: new Date(own?.validTo ?? 0).toISOString(), is_on_disk: holds(path, cert) };
}
