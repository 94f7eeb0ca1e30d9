// Tollgate and Envoy, kept running and kept in step through each reload.

import { isDeepStrictEqual } from 'node:util';
import type { BootstrapOptions, KeyPair } from '../../envoy/config/bootstrap.ts';
import { dialable, formatAddress } from '../../input/address.ts';
import { InputError } from '../../input/input-error.ts';
import { requireSecrets, type Settings } from '../../settings/settings.ts';
import type { Loaded } from '../../settings/snapshot.ts';
import { warningsFor } from '../../settings/warnings.ts';
import { Handover } from '../../sidecar/handover.ts';
import { ensureFree } from '../../sidecar/listen.ts';
import type { Log } from '../../sidecar/monitor/log.ts';
import { followRenewals } from '../../sidecar/renewals.ts';
import { flagsAtStart } from '../../sidecar/v8-tuning.ts';
import type { OwnReport } from '../control/report.ts';
import { bootstrapOptions, type ProxyFlags, proxyWarnings } from '../proxy-options.ts';
import { certificateReport, readCertificates } from './certificates.ts';
import type { Envoy, Wiring } from './envoy.ts';
import { answers, spawnTollgate } from './processes.ts';
import { Supervised } from './supervised.ts';

export function wiringOf(settings: Settings, flags: ProxyFlags): Wiring {
  requireSecrets(settings);
  return { options: bootstrapOptions(settings, flags), pairs: settings.file ? readCertificates(settings.file) : [] };
}

/** What Envoy would find only on taking the config up, when Tollgate is already serving by the new rules. */
async function checkReplaceable(current: BootstrapOptions, next: BootstrapOptions, { file }: Settings): Promise<void> {
  const restartFor = (key: string, what: string) =>
    new InputError(`${file?.place.at(key)}: takes a restart to change${what}`);
  if (next.checkOver !== current.checkOver) throw restartFor('check_over', '');
  if (isDeepStrictEqual(next.listen, current.listen)) return;
  if (next.listen.port === current.listen.port) throw restartFor('listen', ' to another address with the same port');
  await ensureFree(next.listen, `"listen" in ${file?.path}`);
}

export class Stack {
  readonly #envoy: Envoy;
  readonly #flags: ProxyFlags;
  readonly #settings: Settings;
  readonly #handover: Handover;
  readonly #log: Log;
  /** In the order in which they were started. */
  readonly #processes: Supervised[] = [];
  #following = new AbortController();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(envoy: Envoy, flags: ProxyFlags, { settings, snapshot }: Loaded, log: Log) {
    this.#envoy = envoy;
    this.#flags = flags;
    this.#settings = settings;
    this.#handover = new Handover(snapshot);
    this.#log = log;
  }

  /** Where callers reach it from this machine. */
  get origin(): string {
    const { listen, certificates } = this.#envoy.wiring.options;
    return `${certificates.length > 0 ? 'https' : 'http'}://${formatAddress(dialable(listen))}`;
  }

  async start(env: NodeJS.ProcessEnv): Promise<void> {
    const options = { env, detached: true, hasChannel: true, onOutput: (text: string) => process.stderr.write(text) };
    const spawn = () => {
      const child = spawnTollgate(['serve', '--supervised'], options, flagsAtStart());
      this.#handover.serve(child.process);
      return child;
    };
    this.#processes.push(new Supervised(await spawn().until(() => this.#decides()), spawn, this.#log));
    this.#processes.push(await this.#envoy.start(this.#log));
    this.#followCertificates();
  }

  /** Tollgate goes first, since it still knows the former APIs when Envoy asks about one. */
  reload(next: Loaded, current: Loaded): Promise<string[]> {
    return this.#inTurn(async () => {
      const wiring = wiringOf(next.settings, this.#flags);
      await checkReplaceable(this.#envoy.wiring.options, wiring.options, next.settings);
      await this.#envoy.check(wiring);
      try {
        await this.#handover.replace(next.snapshot);
        await this.#envoy.replace(wiring);
      } catch (error) {
        await this.#handover.replace(current.snapshot);
        throw error;
      }
      this.#followCertificates();
      return [...warningsFor(next.settings, true), ...proxyWarnings(wiring.options)];
    });
  }

  async report(): Promise<Omit<OwnReport, 'command' | 'store'>> {
    const { options, pairs } = this.#envoy.wiring;
    return {
      is_ready: (await Promise.all([this.#decides(), this.#envoy.isReady()])).every(Boolean),
      listen: `${pairs.length > 0 ? 'https' : 'http'}://${formatAddress(options.listen)}`,
      processes: this.#processes.map(({ report }) => report),
      certificates: pairs.map((pair, i) => certificateReport(options.certificates[i]?.cert ?? '', pair)),
      upstream: options.apis[0]?.upstream,
    };
  }

  /** Lets the requests that are under way finish. */
  drain(): Promise<void> {
    return this.#envoy.drain(this.#settings.graceMs);
  }

  async stop(): Promise<void> {
    this.#following.abort();
    for (const each of this.#processes.toReversed()) await each.stop();
  }

  #decides(): Promise<boolean> {
    return answers(this.#settings.addresses.metrics, '/readyz').catch(() => false);
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  #followCertificates(): void {
    this.#following.abort();
    this.#following = new AbortController();
    const until = this.#following.signal;
    const { options, pairs } = this.#envoy.wiring;
    for (const [position, paths] of options.certificates.entries()) {
      // What Envoy has refused is offered again each second, and asking it takes a process.
      let last: { pair: KeyPair; outcome: Promise<void> } | undefined;
      const take = ({ cert = '', key = '' }) => {
        const pair = { cert, key };
        if (!isDeepStrictEqual(pair, last?.pair)) last = { pair, outcome: this.#renew(position, pair, until) };
        return last?.outcome ?? Promise.resolve();
      };
      followRenewals(paths.cert, pairs[position] ?? {}, paths, this.#log, { take, until });
    }
  }

  #renew(position: number, pair: KeyPair, unless: AbortSignal): Promise<void> {
    return this.#inTurn(async () => {
      if (unless.aborted) return;
      const { options, pairs } = this.#envoy.wiring;
      const wiring = { options, pairs: pairs.with(position, pair) };
      await this.#envoy.check(wiring);
      await this.#envoy.replace(wiring);
    });
  }
}
