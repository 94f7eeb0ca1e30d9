// `TOLLGATE_WORKERS`: one process takes the connections and the scrapes, and hands the work to copies of itself.

import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { AggregatorRegistry } from 'prom-client';
import type { Loaded, Snapshot } from '../settings/snapshot.ts';
import { Handover } from './handover.ts';
import type { Log } from './monitor/log.ts';
import type { Status } from './monitor/status-server.ts';
import type { Sidecar } from './sidecar.ts';

const RESTART_DELAY_MS = 250;

export type Running = Status & Pick<Sidecar, 'stop'> & { reload(next: Loaded): Promise<void> | void };

export function superviseWorkers(count: number, first: Snapshot, log: Log): Running {
  const handover = new Handover(first);
  const registry = new AggregatorRegistry();
  const alive = new Set<Worker>();
  const ready = new Set<Worker>();
  let hasBeenReady = false;
  let isStopping = false;

  function start(): void {
    if (isStopping) return;
    const worker = cluster.fork();
    alive.add(worker);
    handover.serve(worker);
    worker.on('message', ({ isReady }: { isReady?: boolean }) => {
      if (isReady === true) ready.add(worker);
      if (isReady === false) ready.delete(worker);
      hasBeenReady ||= ready.size === count;
    });
    // A message to a worker that has just died. Its exit is dealt with below.
    worker.on('error', () => {});
    worker.on('exit', (code, signal) => {
      alive.delete(worker);
      ready.delete(worker);
      if (isStopping) return;
      log.error(
        { event: 'worker_died', pid: worker.process.pid, code, signal },
        'A worker died, and is being replaced.',
      );
      setTimeout(start, RESTART_DELAY_MS);
    });
    log.info({ event: 'worker_started', pid: worker.process.pid }, 'A worker started.');
  }
  for (let i = 0; i < count; i++) start();

  return {
    // Waiting for all of them at first lets the proxy's connections spread over them.
    isReady: () => !isStopping && hasBeenReady && ready.size > 0,
    metrics: () => registry.clusterMetrics(),
    reload: ({ snapshot }) => handover.replace(snapshot),
    async stop(when) {
      isStopping = true;
      const exits = [...alive].map((worker) => once(worker.process, 'exit'));
      for (const worker of alive) worker.process.kill(when === 'now' ? 'SIGINT' : 'SIGTERM');
      await Promise.all(exits);
    },
  };
}

export function reportReadiness(isReady: boolean): void {
  if (process.connected) process.send?.({ isReady });
}

export function shareMetrics({ registry }: Sidecar): void {
  // Making one is what has a worker answer the first process's requests for metrics.
  new AggregatorRegistry();
  AggregatorRegistry.setRegistries(registry);
}
