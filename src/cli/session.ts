import { isFingerprint, toFingerprint } from '../core/token/fingerprint.ts';
import { InputError } from '../input/input-error.ts';
import { readText } from '../input/text.ts';
import { ourValues } from '../settings/environment.ts';
import { loadSettings, type Settings } from '../settings/settings.ts';
import { connectNow, type RedisClient } from '../store/connection.ts';
import { type StoredToken, TokenStore } from '../store/token-store.ts';
import { tell } from './terminal.ts';
import { findRunningStack, type RunningStack } from './up/embedded-store.ts';

/** What a command that works on tokens has at hand. */
export interface Session {
  settings: Settings;
  redis: RedisClient;
  store: TokenStore;
  /** The app to use when none is named, if there is an obvious one. */
  defaultApp: string | undefined;
}

/** Runs `work` on the Redis of the settings or, if they name none, on that of a running `tollgate up`. */
export async function withSession<Result>(
  work: (session: Session) => Promise<Result>,
  environment = process.env,
): Promise<Result> {
  const own = loadSettings(environment);
  const stack = own.redis ? undefined : await findRunningStack();
  const settings = stack ? loadSettings({ ...environment, ...inherited(stack, environment) }) : own;
  tell(...settings.warnings.map((warning) => `warning: ${warning}`));
  const redisSettings = settings.redis;
  if (!redisSettings) throw new InputError('No "tollgate up" is running. Start one, or set TOLLGATE_REDIS_URL.');

  const redis = await connectNow(redisSettings);
  try {
    const defaultApp = stack?.app ?? (settings.profile.router.hasApps ? undefined : 'default');
    return await work({ settings, redis, store: new TokenStore(redis, redisSettings.prefix), defaultApp });
  } finally {
    redis.disconnect();
  }
}

/** The store is the stack's own. For all else, what the user names wins. */
function inherited({ variables }: RunningStack, environment: NodeJS.ProcessEnv): Record<string, string> {
  const named = ourValues(environment);
  return Object.fromEntries(
    Object.entries(variables).filter(([name]) => /_(HOST|PORT|PASSWORD)$/.test(name) || !named[name]),
  );
}

export const noSuchToken = () => new Error('There is no such token.');

export const TOKEN_ARGUMENT =
  'a secret, a fingerprint or its start (sha256:1a2b3c), or - to read it from standard input';

export async function fingerprintFor(store: TokenStore, argument: string): Promise<string> {
  const given = (argument === '-' ? readText('-') : argument).trim();
  if (isFingerprint(given) || !/^sha256:[0-9a-f]*$/.test(given)) return toFingerprint(given);
  if (given.length < 'sha256:'.length + 6) throw new InputError('Give at least 6 digits of the fingerprint.');

  const [match, other] = await store.listAll(undefined, given);
  if (other) throw new InputError(`Several fingerprints start with ${given}. Give more of it.`);
  if (!match) throw noSuchToken();
  return match.document.uuid.id;
}

export async function findToken(store: TokenStore, argument: string): Promise<StoredToken> {
  const stored = await store.get(await fingerprintFor(store, argument));
  if (!stored) throw noSuchToken();
  return stored;
}
