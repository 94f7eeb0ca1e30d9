import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from '../input/input-error.ts';

/** PEM texts, or the paths of the files that hold them. */
export interface TlsMaterial {
  cert?: string | undefined;
  key?: string | undefined;
  ca?: string | undefined;
}

/** Checks a certificate and its key, from the two variables whose names start with `stem`. */
export function keyPair(
  stem: string,
  cert: string | undefined,
  key: string | undefined,
): { cert: string; key: string } {
  const both = `${stem}_CERT_FILE, ${stem}_KEY_FILE`;
  if (!cert || !key) throw new InputError(`${both}: TLS needs both`);
  try {
    checkPair(cert, key);
  } catch (error) {
    throw new InputError(`${both}: must be a PEM certificate and its key (${messageOf(error)})`);
  }
  return { cert, key };
}

export function checkPair(cert: string, key: string): void {
  createSecureContext({ cert, key });
  // OpenSSL compares the two only if they are of one type.
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key)))
    throw new Error("the key is not the certificate's");
}

/** Throws unless there is a certificate and each is whole. Node would take a list as far as it can read it. */
export function certificatesIn(pem: string): X509Certificate[] {
  const blocks = pem.split(/(?=-----BEGIN )/).filter((block) => /^-----BEGIN [A-Z ]*CERTIFICATE-/.test(block));
  if (blocks.length === 0) throw new Error('a file holds no PEM certificate');
  return blocks.map((block) => new X509Certificate(block));
}
