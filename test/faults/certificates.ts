import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchFolder } from '../support/resources.ts';

/** A new authority, and a certificate from it for `localhost` and 127.0.0.1. Needs `openssl`. */
export function newCertificates(names = 'DNS:localhost,IP:127.0.0.1') {
  const folder = scratchFolder();
  const [ca, caKey, cert, key] = ['ca.pem', 'ca.key', 'cert.pem', 'cert.key'].map((name) => join(folder, name));
  const make = (...args) =>
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2', ...args],
      { stdio: 'pipe' },
    );
  make('-subj', '/CN=Test authority', '-out', ca, '-keyout', caKey);
  const extensions = ['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'];
  make('-subj', '/CN=localhost', '-CA', ca, '-CAkey', caKey, ...extensions, '-out', cert, '-keyout', key);
  return { ca, cert, key };
}
