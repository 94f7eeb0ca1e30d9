import { execFileSync } from 'node:child_process';
import { copyFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './resources.ts';

function make(...args) {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'cert.key')];
  const kind = ['-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2'];
  execFileSync('openssl', ['req', ...kind, ...args, '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return { cert, key };
}

export const newAuthority = () => make('-subj', '/CN=Test authority');

/** A certificate, by default for `localhost` and 127.0.0.1 from a new authority. Needs `openssl`. */
export function newCertificates(names = 'DNS:localhost,IP:127.0.0.1', authority = newAuthority()) {
  const extensions = ['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'];
  const signer = ['-CA', authority.cert, '-CAkey', authority.key];
  return { ca: authority.cert, ...make('-subj', '/CN=localhost', ...signer, ...extensions) };
}

export const WAYS_TO_RENEW = {
  overwritten: copyFileSync,
  'renamed into place': (from, to) => [copyFileSync(from, `${to}.new`), renameSync(`${to}.new`, to)],
  'linked anew': (from, to) => [symlinkSync(from, `${to}.new`), renameSync(`${to}.new`, to)],
};
