import { InputError } from '../input/input-error.ts';
import { ourValues } from '../settings/environment.ts';
import { loadSettings, type Settings } from '../settings/settings.ts';
import { connectNow, type RedisClient } from '../store/connection.ts';
import type { Stores } from '../store/stores.ts';
import { openStores } from '../store/stores.ts';
import { tell } from './terminal.ts';
import { findRunningStack, type RunningStack } from './up/embedded-store.ts';

/** What a command that works on tokens has at hand. */
export interface Session extends Stores {
  settings: Settings;
  redis: RedisClient;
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
    return await work({ settings, redis, ...openStores(redis, redisSettings.prefix), defaultApp });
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

export function appOf({ app }: { app?: string }, { defaultApp }: Session): string {
  const id = app ?? defaultApp;
  if (id === undefined) throw new InputError('Name the app that it belongs to, with --app.');
  return id;
}
