// Which node of a Cluster holds what, as of now.

import { Cluster, type Redis } from 'ioredis';
import { StoreUnavailable, within } from './connection.ts';
import { nameOf, ownerOfSlot, type RedisClient, readSlotMap } from './ioredis.ts';

export const SLOTS = 16_384;

export interface ClusterMap {
  /** By slot. */
  owners: (string | undefined)[];
  primaries: Redis[];
  /** Primaries that own no slot yet. One may already hold the keys of its first. */
  newcomers: { host: string; port: number }[];
  /** The same text twice shows that no key has moved in between. Absent if a slot migrates, or if we may not ask. */
  calm: string | undefined;
}

const ownersOf = (cluster: Cluster) => Array.from({ length: SLOTS }, (_, slot) => ownerOfSlot(cluster, slot));

/** By the slot map as it is now. */
export async function primariesOf(redis: RedisClient, timeoutMs: number): Promise<Redis[]> {
  if (!(redis instanceof Cluster)) return [redis];
  await within(timeoutMs, readSlotMap(redis));
  const nodes = redis.nodes('master');
  return [...new Set(ownersOf(redis))].map((owner) => {
    const node = nodes.find((each) => nameOf(each) === owner);
    if (node) return node;
    throw new StoreUnavailable(owner ? `not connected to the node ${owner}` : 'some slots of the Cluster have no node');
  });
}

export async function mapOf(cluster: Cluster, timeoutMs: number): Promise<ClusterMap> {
  const primaries = await primariesOf(cluster, timeoutMs);
  const owners = ownersOf(cluster);
  // The least ACL of version 0.2 lacks this command.
  const asked = primaries.map((node) => node.cluster('NODES').catch(() => ''));
  const lines = (await within(timeoutMs, Promise.all(asked))).join('\n').split('\n').filter(Boolean).map(readNode);
  // Only a node's own line shows its migrations.
  const own = lines.filter(({ flags }) => flags.includes('myself'));
  const others = lines.filter(({ id, flags }) => flags.join() === 'master' && !own.some((node) => node.id === id));
  const state = own.map(({ id, epoch, slots }) => `${id} ${epoch} ${slots}`).join('\n');
  return {
    owners,
    primaries,
    newcomers: [...new Set(others.map(({ address }) => address))].map(addressIn),
    calm: own.length === primaries.length && !state.includes('[') ? state : undefined,
  };
}

function readNode(line: string) {
  const [id, address = '', flags = '', , , , epoch, , ...slots] = line.trim().split(' ');
  return { id, address: address.replace(/@.*/, ''), flags: flags.split(','), epoch, slots: slots.join(' ') };
}

function addressIn(address: string) {
  const colon = address.lastIndexOf(':');
  return { host: address.slice(0, colon), port: Number(address.slice(colon + 1)) };
}
