import type { FixedSettings, Settings } from '../settings/settings.ts';
import type { GrpcServer } from './grpc/server.ts';
import type { Log } from './monitor/log.ts';
import type { Metrics } from './monitor/metrics.ts';
import type { Monitor } from './monitor/monitor.ts';
import type { Renewable } from './renewals.ts';
import type { ServedApis } from './served-apis.ts';

/** What the parts of one process share. */
export interface Shared {
  settings: FixedSettings;
  apis: ServedApis;
  receivers(): Settings['receivers'];
  log: Log;
  metrics: Metrics;
  monitor: Monitor;
  tls: Renewable | undefined;
  stopping: AbortSignal;
  /** Whether the whole process is fit for requests. */
  isReady(): boolean;
  /** To be called whenever a part's `canServe` has changed. */
  announce(): void;
}

/** One of the two services, running. */
export interface RunningPart {
  grpc: GrpcServer;
  canServe(): boolean;
  /** Takes no new calls, and resolves when those in flight are done. */
  drain(): Promise<unknown>;
  /** Saves what it holds only in memory. */
  flush?(): Promise<unknown> | undefined;
}
