import { Apis } from '../core/api/apis.ts';
import { InputError } from '../input/input-error.ts';
import { type Operations, operationsFor } from '../manage/operations.ts';
import { type Environment, ourValues } from '../settings/environment.ts';
import { loadSettings, type Settings } from '../settings/settings.ts';
import { connectNow } from '../store/redis/connection.ts';
import { checkEndpoint } from '../store/redis/endpoint.ts';
import type { RedisClient } from '../store/redis/ioredis.ts';
import type { Stores } from '../store/stores.ts';
import { openStores } from '../store/stores.ts';
import { logChange, userName } from './change-log.ts';
import { serverProfile } from './server-profile.ts';
import { warn } from './terminal.ts';
import { findRunningStack, type RunningStack } from './up/embedded-store.ts';

/** What a command that works on tokens has at hand. */
export interface Session {
  manage: Operations;
  settings: Settings;
  /** Only for what works on Redis itself: the doctor's checks, and the samples of `up`. */
  stores: Stores;
  redis: RedisClient;
  /** The app to use when none is named, if there is an obvious one. `apis` may say which APIs are meant. */
  defaultApp(apis?: readonly string[]): string | undefined;
}

/** Runs `work` on the Redis of the settings or, if they name none, on that of a running `tollgate up`. */
export async function withSession<Result>(
  work: (session: Session) => Promise<Result>,
  environment = process.env,
  load: (environment: Environment) => Settings = loadSettings,
): Promise<Result> {
  const own = load(environment);
  const stack = own.redis ? undefined : await findRunningStack();
  const settings = stack ? load({ ...environment, ...inherited(stack, environment, own) }) : own;
  warn(...settings.warnings);
  const redisSettings = settings.redis;
  if (!redisSettings) throw new InputError('No "tollgate up" is running. Start one, or set TOLLGATE_REDIS_URL.');

  const redis = await connectNow(redisSettings);
  try {
    await checkEndpoint(redis, redisSettings);
    const stores = openStores(redis, redisSettings.prefix);
    const { apis, doubt } = settings.isProfileNamed
      ? { ...settings, doubt: undefined }
      : await serverApis(stores, settings);
    const defaultApp = (names?: readonly string[]) => stack?.app ?? apis.defaultApp(names);
    const shared = { settings: withApis(settings, apis, doubt), stores };
    const author = { by: userName(), via: 'cli' } as const;
    const actor = { name: `cli:${author.by}`, app: undefined, isAdmin: true, mayGrant: [], author };
    const manage = operationsFor({ ...shared, actor, record: (change) => logChange(change, actor.name) });
    return await work({ ...shared, manage, redis, defaultApp });
  } finally {
    redis.disconnect();
  }
}

/** For work that needs no API. A slip in the config file must stop neither a revoke nor the night's backup. */
export function withRecords<Result>(work: (session: Pick<Session, 'manage'>) => Promise<Result>): Promise<Result> {
  return withSession(work, process.env, (environment) => {
    try {
      return loadSettings(environment);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const settings = loadSettings(environment, { find: () => undefined });
      return { ...settings, warnings: [...error.problems, ...settings.warnings] };
    }
  });
}

async function serverApis({ hashes }: Stores, settings: Settings) {
  const { profile, doubt } = await serverProfile(hashes);
  return { apis: new Apis(settings.apis.all.map((api) => ({ ...api, profile }))), doubt };
}

/** A doubt is told when the APIs are first read, so that the commands which never need them stay quiet. */
function withApis(settings: Settings, apis: Apis, doubt: string | undefined): Settings {
  const untold = doubt ? [doubt] : [];
  return {
    ...settings,
    get apis() {
      warn(...untold.splice(0));
      return apis;
    },
  };
}

/** The store is the stack's own. For all else, what the user names wins. */
function inherited({ variables }: RunningStack, environment: NodeJS.ProcessEnv, own: Settings): Record<string, string> {
  const named = ourValues(environment);
  const isNamed = (name: string) => (/_(PROFILE|CONFIG)$/.test(name) ? own.isProfileNamed : name in named);
  return Object.fromEntries(
    Object.entries(variables).filter(([name]) => /_(HOST|PORT|PASSWORD)$/.test(name) || !isNamed(name)),
  );
}

export function appOf({ app, api }: { app?: string; api?: string[] }, session: Session): string {
  const id = app ?? session.defaultApp(api);
  if (id === undefined) throw new InputError('Name the app that it belongs to, with --app.');
  return id;
}
