// Makes receivers of the entries under `webhooks`.

import { type Environment, plain } from '../environment.ts';
import type { Place } from './place.ts';
import type { FileValues } from './schema.ts';

export interface Receiver {
  url: string;
  /** What signs its events. */
  key: Buffer;
}

const SHORTEST_KEY = 24;

const inBase64 = (secret: string) => secret.replace(/^whsec_/, '');

function problemWith(secret: string, variable: string): string | undefined {
  if (secret === '') return `${variable} is not set for this process`;
  const key = inBase64(secret);
  const bytes = Buffer.from(key, 'base64');
  if (bytes.toString('base64') === key && bytes.length >= SHORTEST_KEY) return undefined;
  return `${variable} must be whsec_ and then at least ${SHORTEST_KEY} random bytes in Base64, as from "openssl rand -base64 32"`;
}

/** `lacking` tells of the secrets that cannot be used. Only what serves requests needs them. */
export function readWebhooks(entries: FileValues['webhooks'], place: Place, environment: Environment) {
  const [receivers, lacking]: [Receiver[], string[]] = [[], []];
  for (const [i, { url, secret_env }] of entries.entries()) {
    const secret = plain(environment[secret_env]);
    const problem = problemWith(secret, secret_env);
    if (problem) lacking.push(`${place.at(i).at('secret_env')}: ${problem}`);
    else receivers.push({ url, key: Buffer.from(inBase64(secret), 'base64') });
  }
  return { receivers, lacking };
}
