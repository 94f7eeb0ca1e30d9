// The files that the settings were read from, as they were then. A process that is started later gets these in place
// of what is on disk, which may by now be half edited, or refused.

import { InputError } from '../input/input-error.ts';
import { readText } from '../input/text.ts';
import { type Environment, plain } from './environment.ts';
import { loadSettings, type Settings } from './settings.ts';
import { SECRETS } from './variables.ts';

export interface Snapshot {
  configPath: string | undefined;
  /** By path. */
  texts: Record<string, string>;
}

export interface Loaded {
  settings: Settings;
  snapshot: Snapshot;
}

/** Only the APIs change at a reload. With a new one of these, a process that starts later would differ from the others. */
const FIXED_SECRETS = Object.keys(SECRETS).filter((name) => name !== 'TOLLGATE_UPSTREAM_TOKEN');

/** Reads the files anew. After a `first` time, it keeps to the config file that was found then, or to none. */
export function loadFromDisk(environment: Environment, first?: Snapshot): Loaded {
  const fixed = FIXED_SECRETS.map((name) => plain(environment[`${name}_FILE`]));
  const texts = Object.fromEntries(Object.entries(first?.texts ?? {}).filter(([path]) => fixed.includes(path)));
  const read = (path: string) => (texts[path] ??= readText(path));
  const settings = loadSettings(environment, { read, ...(first && { find: () => first.configPath }) });
  return { settings, snapshot: { configPath: settings.file?.path, texts } };
}

export function loadFromSnapshot(environment: Environment, snapshot: Snapshot): Loaded {
  function read(path: string): string {
    const text = snapshot.texts[path];
    if (text === undefined) throw new InputError(`Cannot read ${path}`);
    return text;
  }
  return { settings: loadSettings(environment, { read, find: () => snapshot.configPath }), snapshot };
}
