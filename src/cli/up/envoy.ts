// The Envoy of `tollgate up`, whose config can be replaced while it serves.

import { hash } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type BootstrapOptions, bootstrap, type KeyPair } from '../../envoy/config/bootstrap.ts';
import { LISTENER } from '../../envoy/config/listener.ts';
import type { RoutedApi } from '../../envoy/config/routes.ts';
import {
  certificateFile,
  type WatchedFile,
  watchedFiles,
  watchingBootstrap,
} from '../../envoy/config/watched-files.ts';
import { InputError } from '../../input/input-error.ts';
import type { Log } from '../../sidecar/monitor/log.ts';
import { FORMER_MS } from '../../sidecar/served-apis.ts';
import { Child } from './child.ts';
import { EnvoyAdmin } from './envoy-admin.ts';
import { Supervised } from './supervised.ts';

const TAKE_UP_MS = 30_000;
const WARMING = ['cluster_manager.warming_clusters', 'listener_manager.total_listeners_warming'];
/** After a change of the listener, a connection is closed with its next reply. This only ends a stream that is still open. */
const DRAIN_SECONDS = 7 * 86_400;

/** All that Envoy's config is made from. `pairs` are the texts of the options' certificates. */
export interface Wiring {
  options: BootstrapOptions;
  pairs: readonly KeyPair[];
}

export class Envoy {
  readonly #binary: string;
  readonly #folder: string;
  readonly #admin: EnvoyAdmin;
  #process: Supervised | undefined;
  #wiring: Wiring;
  #former: { apis: readonly RoutedApi[]; until: number }[] = [];
  readonly #versions = new Map<string, string>();

  constructor(binary: string, folder: string, wiring: Wiring) {
    this.#binary = binary;
    this.#folder = folder;
    this.#admin = new EnvoyAdmin(join(folder, 'envoy.sock'));
    this.#wiring = wiring;
  }

  get wiring(): Wiring {
    return this.#wiring;
  }

  isReady(): Promise<boolean> {
    return this.#admin.isReady();
  }

  /** Running on watched files, Envoy would take a config with a bad part, and wait for a better one. So `check` comes first. */
  async start(log: Log): Promise<Supervised> {
    for (const file of this.#filesOf(this.#wiring)) this.#write(file);
    const config = JSON.stringify(watchingBootstrap(this.#folder, this.#admin.socketPath));
    const args = [
      ...['--config-yaml', config, '--disable-hot-restart', '--concurrency', this.#wiring.options.workers],
      ...['--drain-strategy', 'immediate', '--drain-time-s', DRAIN_SECONDS, '--log-level', 'warn'],
    ].map(String);
    const spawn = () => new Child('Envoy', this.#binary, args, { detached: true });
    const first = spawn();
    this.#process = new Supervised(await first.until(this.#admin.isReady), spawn, log);
    const stats = await this.#admin.stats('listener_manager.total_listeners_active');
    if ([...stats.values()].includes(1)) return this.#process;
    await this.#process.stop();
    throw new Error(`Envoy did not start:\n${first.lastWords}`);
  }

  /** Rejects if Envoy would. It changes nothing. */
  async check({ options, pairs }: Wiring): Promise<void> {
    const written: string[] = [];
    const put = (name: string, text: string) => {
      const path = join(this.#folder, `candidate-${written.length}.${name}`);
      writeFileSync(path, text);
      written.push(path);
      return path;
    };
    const certificates = pairs.map(({ cert, key }) => ({ cert: put('pem', cert), key: put('pem', key) }));
    const config = put('json', JSON.stringify(bootstrap({ ...options, certificates })));
    const trial = new Child('Envoy', this.#binary, [
      '--mode',
      'validate',
      '--config-path',
      config,
      '--log-level',
      'critical',
    ]);
    const code = await trial.exited;
    for (const path of written) rmSync(path);
    if (code !== 0) throw refusal(trial.output.replace(/^.*?config(uration)? '.*?':/s, ''));
  }

  /** Resolves when new requests are served by `next`. If Envoy refuses a part of it, the config is as before. */
  async replace(next: Wiring): Promise<void> {
    const now = performance.now();
    const replaced = [{ apis: this.#wiring.options.apis, until: now + FORMER_MS }];
    this.#former = [...this.#former.filter(({ until }) => until > now), ...replaced];
    try {
      for (const file of this.#filesOf(next)) await this.#offer(file);
      this.#wiring = next;
    } catch (error) {
      for (const file of this.#filesOf(this.#wiring)) this.#write(file);
      throw error;
    }
  }

  /** Takes no more connections, and resolves when no request is under way, or after `patienceMs`. */
  async drain(patienceMs: number): Promise<void> {
    const deadline = performance.now() + patienceMs;
    for (const path of ['/healthcheck/fail', '/drain_listeners']) await this.#admin.call('POST', path);
    const name = `http.${LISTENER}.downstream_rq_active`;
    while (performance.now() < deadline && (await this.#admin.stats(name)).get(name)) await sleep(25);
  }

  #filesOf({ options, pairs }: Wiring): WatchedFile[] {
    const former = this.#former.flatMap(({ apis }) => apis);
    return [
      ...pairs.map((pair, position) => certificateFile(position, pair)),
      ...watchedFiles(this.#folder, options, former),
    ];
  }

  /** Gives the file's version, unless Envoy has that already. */
  #write({ name, resources }: WatchedFile): string | undefined {
    const version = hash('sha256', JSON.stringify(resources)).slice(0, 16);
    if (this.#versions.get(name) === version) return undefined;
    const path = join(this.#folder, name);
    writeFileSync(`${path}.new`, JSON.stringify({ version_info: version, resources }));
    renameSync(`${path}.new`, path);
    this.#versions.set(name, version);
    return version;
  }

  async #offer(file: WatchedFile): Promise<void> {
    const [taken, rejected] = [`${file.stats}.version_text`, `${file.stats}.update_rejected`];
    const read = () => this.#admin.stats(taken, rejected, ...WARMING);
    const before = await read();
    const version = this.#write(file);
    // Envoy reads a certificate that is new to it only with the listener that names it.
    if (version === undefined || (file.isOnDemand && !before.has(taken))) return;

    for (const deadline = performance.now() + TAKE_UP_MS; performance.now() < deadline; await sleep(10)) {
      const stats = await read();
      if (stats.get(taken) === version && WARMING.every((name) => !stats.get(name))) return;
      if (Number(stats.get(rejected)) > Number(before.get(rejected) ?? 0)) {
        await sleep(50);
        throw refusal(this.#process?.child.output.split(/config update rejected:/).at(-1) ?? '');
      }
    }
    throw new Error(`Envoy has not taken up its new config within ${TAKE_UP_MS / 1000} s.`);
  }
}

const refusal = (words: string) =>
  new InputError(`Envoy refuses this config: ${words.trim().split('\n')[0]?.slice(0, 500)}`);
