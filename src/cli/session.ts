import { InputError } from '../input/input-error.ts';
import { type Operations, operationsFor } from '../manage/operations.ts';
import { ourValues } from '../settings/environment.ts';
import { loadSettings, type Settings } from '../settings/settings.ts';
import { connectNow } from '../store/redis/connection.ts';
import { checkEndpoint } from '../store/redis/endpoint.ts';
import type { RedisClient } from '../store/redis/ioredis.ts';
import type { Stores } from '../store/stores.ts';
import { openStores } from '../store/stores.ts';
import { logChange, userName } from './change-log.ts';
import { type ChosenProfile, serverProfile } from './server-profile.ts';
import { warn } from './terminal.ts';
import { findRunningStack, type RunningStack } from './up/embedded-store.ts';

/** What a command that works on tokens has at hand. */
export interface Session {
  manage: Operations;
  settings: Settings;
  /** Only for what works on Redis itself: the doctor's checks, and the samples of `up`. */
  stores: Stores;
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
  warn(...settings.warnings);
  const redisSettings = settings.redis;
  if (!redisSettings) throw new InputError('No "tollgate up" is running. Start one, or set TOLLGATE_REDIS_URL.');

  const redis = await connectNow(redisSettings);
  try {
    await checkEndpoint(redis, redisSettings);
    const stores = openStores(redis, redisSettings.prefix);
    const { profile, isProfileNamed } = settings;
    const chosen = isProfileNamed
      ? { profile, hasApps: profile.router.hasApps }
      : await serverProfile(stores.hashes, profile);
    const defaultApp = stack?.app ?? (chosen.hasApps ? undefined : 'default');
    const shared = { settings: withProfile(settings, chosen), stores };
    const actor = { name: `cli:${userName()}`, app: undefined, isAdmin: true, mayGrant: [] };
    const manage = operationsFor({ ...shared, actor, record: (change) => logChange(change, actor.name) });
    return await work({ ...shared, manage, redis, defaultApp });
  } finally {
    redis.disconnect();
  }
}

/** A doubt is told when the profile is first read, so that the commands which never need one stay quiet. */
function withProfile(settings: Settings, { profile, doubt }: ChosenProfile): Settings {
  const untold = doubt ? [doubt] : [];
  return {
    ...settings,
    get profile() {
      warn(...untold.splice(0));
      return profile;
    },
  };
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
