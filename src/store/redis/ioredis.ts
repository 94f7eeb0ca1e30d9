// All that we assume of ioredis beyond its documentation. Each part names the test, under test/, that fails without it.

import { promisify } from 'node:util';
import { Cluster, type Command, Redis, type RedisOptions } from 'ioredis';
import { messageOf } from '../../input/input-error.ts';

export type RedisClient = Redis | Cluster;

export const NOT_CONNECTED = 'not connected';

/** Its words for a command that it would not queue. They do not say why the connection is gone. (faults/tls) */
export const isOnlyDisconnected = (error: unknown) => messageOf(error).startsWith("Stream isn't writeable");

/** After a TRYAGAIN it asks any node, so its last error may be a redirection. None ran the command. (faults/reshard) */
export const meansMigration = (error: unknown) => /TRYAGAIN|Last error: \w+: (MOVED|ASK) /.test(messageOf(error));

/** Whether this is the error of the SELECT in its handshake, after which it would go on in database 0. (faults/serve) */
export const isFailedSelect = (error: Error & { command?: { name: string } }) => error.command?.name === 'select';

/** Calls `hear` with what went wrong on any of its connections. A Cluster's own errors do not say. (faults/tls) */
export function onTrouble(redis: RedisClient, hear: (trouble: string) => void): RedisClient {
  redis.on('error', (error: Error & { lastNodeError?: Error }) => {
    if (!isOnlyDisconnected(error) && !(redis instanceof Cluster && 'lastNodeError' in error)) hear(error.message);
  });
  const fromNode = (error: Error, node: string) => {
    if (!/^(Connection is closed|Reached the max retries)/.test(error.message)) hear(`${node}: ${error.message}`);
  };
  return redis.on('node error', fromNode).on('+node', (node: Redis) => {
    // The slot map is read over copies of a node's connection, whose errors the client throws away.
    const duplicate = node.duplicate.bind(node) as (options?: RedisOptions) => Redis;
    Object.assign(node, {
      duplicate: (options?: RedisOptions) => duplicate(options).on('error', (error) => fromNode(error, nameOf(node))),
    });
  });
}

/**
 * Fails at once while the Cluster is away. The client's own switch for that also fails every command that meets a node
 * whose connection is still opening, as each is on its first use. (faults/failovers, faults/topologies)
 */
export class UnqueuedCluster extends Cluster {
  override sendCommand(...[command, ...rest]: Parameters<Cluster['sendCommand']>): unknown {
    if (this.status === 'ready' || command.name === 'cluster') return super.sendCommand(command, ...rest);
    command.reject(new Error(NOT_CONNECTED));
    return command.promise;
  }
}

/** Why a command with these arguments must not be sent, if it must not. */
export type Veto = (args: Command['args']) => string | undefined;

/** It has no hook before a command. Those of its handshake come before it is ready, and pass. (faults/endpoints) */
export class VetoedRedis extends Redis {
  veto: Veto | undefined;

  override sendCommand(...[command, ...rest]: Parameters<Redis['sendCommand']>): unknown {
    const objection = this.status === 'ready' && this.veto?.(command.args);
    if (!objection) return super.sendCommand(command, ...rest);
    command.reject(new Error(objection));
    return command.promise;
  }
}

/** As `ownerOfSlot` spells it. */
export const nameOf = ({ options }: Redis) => `${options.host}:${options.port}`;

/** By the slot map that it last read. (faults/scans) */
export const ownerOfSlot = (cluster: Cluster, slot: number): string | undefined => cluster.slots[slot]?.[0];

/** Also reconnects to the nodes whose connections have closed, which `nodes()` leaves out. (faults/scans) */
export const readSlotMap = (cluster: Cluster): Promise<void> => promisify(cluster.refreshSlotsCache.bind(cluster))();

/** A value that is another after each reconnection. (faults/scans) */
export const connectionOf = (node: Redis): unknown => node.stream;

const corkedClients = new WeakSet<RedisClient>();

/**
 * It makes a system call for each command, which is a fifth of a bulk job's work. This has the commands of one tick leave
 * together. Its own auto-pipelining would hold a command back until the batch before it has been answered. (store/batching)
 */
export function corked(redis: RedisClient): RedisClient {
  if (corkedClients.has(redis)) return redis;
  const sockets = (redis instanceof Cluster ? redis.nodes() : [redis]).flatMap((node) => node.stream ?? []);
  for (const socket of sockets) socket.cork();
  corkedClients.add(redis);
  process.nextTick(() => {
    corkedClients.delete(redis);
    for (const socket of sockets) socket.uncork();
  });
  return redis;
}

/** It copies its options once, and shallowly. Node takes a TLS option as a list too, which can then change. (faults/renewals) */
export function changeableOption(first: string): { option: string[]; set(value: string): void } {
  const option = [first];
  return { option, set: (value) => void option.fill(value) };
}
