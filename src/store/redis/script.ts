import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { messageOf } from '../../input/input-error.ts';
import type { RedisClient } from './ioredis.ts';

export type Script = (redis: RedisClient, keys: readonly string[], args: readonly string[]) => Promise<unknown>;

/** The `.lua` file at this path under `store/`, with another in place of each line `--#include NAME`. */
export function sourceOf(name: string): string {
  const text = readFileSync(new URL(`../${name}.lua`, import.meta.url), 'utf8');
  return text.replace(/^--#include (\S+)$/gm, (_, part) => sourceOf(part));
}

/** Runs the named `.lua` file by its digest, and sends its text to any server that lacks it. */
export function script(name: string, flag?: string): Script {
  const text = sourceOf(name);
  const source = flag ? text.replace('#!lua', `#!lua flags=${flag}`) : text;
  const digest = hash('sha1', source);
  return (redis, keys, args) =>
    redis.evalsha(digest, keys.length, ...keys, ...args).catch((error: unknown) => {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return redis.eval(source, keys.length, ...keys, ...args);
    });
}
