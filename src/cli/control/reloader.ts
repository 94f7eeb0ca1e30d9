// Takes up changed files, one reload at a time, and keeps the old ones if the new are bad.

import { isDeepStrictEqual } from 'node:util';
import { InputError, messageOf } from '../../input/input-error.ts';
import { holds } from '../../input/text.ts';
import type { Environment } from '../../settings/environment.ts';
import type { Settings } from '../../settings/settings.ts';
import { type Loaded, loadFromDisk } from '../../settings/snapshot.ts';
import type { Log } from '../../sidecar/monitor/log.ts';

const PLANS_WAIT = 'A reload does not store the changed plans. "tollgate plans apply" does.';

export interface Reload {
  /** Why the old files stay. It is empty if the new ones serve. */
  problems: readonly string[];
  warnings: readonly string[];
}

/** Rejects if `next` cannot serve, and has then changed nothing. It resolves to its warnings. */
export type Apply = (next: Loaded, current: Loaded) => Promise<string[]>;

export class Reloader {
  current: Loaded;
  loadedAt = new Date();
  /** The problems of the latest reload. */
  refused: readonly string[] = [];
  readonly #environment: Environment;
  readonly #log: Log;
  readonly #apply: Apply;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(first: Loaded, environment: Environment, log: Log, apply: Apply) {
    this.current = first;
    this.#environment = environment;
    this.#log = log;
    this.#apply = apply;
  }

  get settings(): Settings {
    return this.current.settings;
  }

  reload(): Promise<Reload> {
    const done = this.#turn.then(() => this.#reload());
    this.#turn = done;
    return done;
  }

  /** Those that no longer hold what was loaded. */
  changedFiles(): string[] {
    return Object.entries(this.current.snapshot.texts).flatMap(([path, text]) => (holds(path, text) ? [] : path));
  }

  async #reload(): Promise<Reload> {
    try {
      const next = loadFromDisk(this.#environment, this.current.snapshot);
      const arePlansNew =
        next.settings.file?.plans && !isDeepStrictEqual(next.settings.file.plans, this.settings.file?.plans);
      const warnings = [...(await this.#apply(next, this.current)), ...(arePlansNew ? [PLANS_WAIT] : [])];
      [this.current, this.loadedAt, this.refused] = [next, new Date(), []];
      this.#log.info({ event: 'reloaded', config: next.snapshot.configPath }, 'The changed files serve now.');
      for (const warning of warnings) this.#log.warn({ event: 'warning' }, warning);
      return { problems: [], warnings };
    } catch (error) {
      this.refused = error instanceof InputError ? error.problems : [messageOf(error)];
      this.#log.error(
        { event: 'reload_refused', problems: this.refused },
        'The files cannot be used. The old ones stay.',
      );
      return { problems: this.refused, warnings: [] };
    }
  }
}
