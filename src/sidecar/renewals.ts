// Follows the files of certificates while they are renewed. It knows no server or client.

import { readFile } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../input/input-error.ts';
import { decodeText, isReadOnce } from '../input/text.ts';
import { certificatesIn, checkPair, type TlsMaterial } from '../settings/certificates.ts';
import type { RedisSettings } from '../settings/redis-settings.ts';
import { changeableOption } from '../store/redis/ioredis.ts';
import type { Log } from './monitor/log.ts';

/** Reading, unlike a watch on a file, notices alike when it is overwritten, renamed into place or linked anew. */
const LOOK_EVERY_MS = 1000;

export interface Renewable {
  readonly current: TlsMaterial;
  /** `listener` is only ever given material that has been checked. */
  onRenewal(listener: (renewed: TlsMaterial) => void): void;
}

export interface Following {
  /** May still refuse what has been checked, by rejecting. */
  take?: (renewed: TlsMaterial) => Promise<void>;
  until?: AbortSignal;
}

/** `first` is what `files` held at the start. `name` tells the log whose they are. */
export function followRenewals(
  name: string,
  first: TlsMaterial,
  files: TlsMaterial,
  log: Log,
  { take, until }: Following = {},
): Renewable {
  const listeners: ((renewed: TlsMaterial) => void)[] = [];
  let current: TlsMaterial = { cert: first.cert, key: first.key, ca: first.ca };
  let lastSeen = current;
  let lastCause: string | undefined;

  async function read(part: keyof TlsMaterial): Promise<string | undefined> {
    const path = files[part];
    return path === undefined || isReadOnce(path) ? current[part] : decodeText(await readFile(path));
  }

  async function look(): Promise<void> {
    const seen = { cert: await read('cert'), key: await read('key'), ca: await read('ca') };
    // A chain that is being written may look whole after each of its certificates.
    const hasSettled = isDeepStrictEqual(seen, lastSeen);
    lastSeen = seen;
    if (hasSettled && !isDeepStrictEqual(seen, current)) {
      const expires = checkRenewal(seen, current);
      await take?.(seen);
      current = seen;
      for (const listener of listeners) listener(seen);
      log.info({ event: 'tls_renewed', files: name, expires }, 'New connections use the renewed TLS files.');
    }
    lastCause = undefined;
  }

  function complain(error: unknown): void {
    const cause = messageOf(error);
    if (cause !== lastCause)
      log.warn({ event: 'tls_not_renewed', files: name, cause }, 'The TLS files cannot be used. The old ones stay.');
    lastCause = cause;
  }

  function lookLater(): void {
    setTimeout(() => until?.aborted || look().catch(complain).finally(lookLater), LOOK_EVERY_MS).unref();
  }
  lookLater();

  return {
    get current() {
      return current;
    },
    onRenewal: (listener) => void listeners.push(listener),
  };
}

export function withRenewedTls(redis: RedisSettings<string>, files: TlsMaterial, log: Log): RedisSettings {
  if (redis.tls === undefined) return redis;
  const renewable = followRenewals('REDIS_SECURITY_TLS', redis.tls, files, log);
  const listed = (part: keyof TlsMaterial) => {
    const first = renewable.current[part];
    if (first === undefined) return undefined;
    const { option, set } = changeableOption(first);
    renewable.onRenewal((renewed) => set(renewed[part] ?? first));
    return option;
  };
  return { ...redis, tls: { cert: listed('cert'), key: listed('key'), ca: listed('ca') } };
}

/** Throws if `renewed` must not be used. Otherwise it gives the end of a new certificate. */
function checkRenewal({ cert, key = '', ca }: TlsMaterial, old: TlsMaterial): string | undefined {
  if (ca !== undefined) certificatesIn(ca);
  if (cert === undefined) return undefined;
  const [own] = certificatesIn(cert);
  checkPair(cert, key);
  if (own === undefined || cert === old.cert) return undefined;
  const [start, end] = [new Date(own.validFrom), new Date(own.validTo)];
  if (Date.now() < start.getTime() || Date.now() > end.getTime())
    throw new Error(`the certificate is valid only from ${start.toISOString()} to ${end.toISOString()}`);
  return end.toISOString();
}
