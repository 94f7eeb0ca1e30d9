// How a process that has read the settings' files hands them to those that it starts, and again at each reload.

import { InputError, messageOf } from '../input/input-error.ts';
import type { Snapshot } from '../settings/snapshot.ts';

const PATIENCE_MS = 20_000;

interface Offer {
  snapshot: Snapshot;
  number: number;
}

interface Reply {
  wantsSnapshot?: boolean;
  took?: number;
  problem?: string | undefined;
}

/** A child process, or a worker. */
interface Channel {
  send(message: Offer, done: () => void): unknown;
  on(event: 'message', listener: (reply: Reply) => void): unknown;
  on(event: 'exit', listener: () => void): unknown;
}

/** The parent's end. */
export class Handover {
  #offer: Offer;
  /** Each child that has asked, with what hears its answer to the latest offer. */
  readonly #children = new Map<Channel, (problem?: string) => void>();

  constructor(snapshot: Snapshot) {
    this.#offer = { snapshot, number: 0 };
  }

  /** The child asks first, since a message that came before it listens would be lost. */
  serve(child: Channel): void {
    child.on('message', ({ wantsSnapshot, took, problem }) => {
      if (wantsSnapshot) this.#send(child, () => {});
      if (took === this.#offer.number) this.#children.get(child)?.(problem);
    });
    child.on('exit', () => {
      this.#children.get(child)?.();
      this.#children.delete(child);
    });
  }

  /** Resolves when every child serves by it, or has died. One that starts later gets it too. */
  async replace(snapshot: Snapshot): Promise<void> {
    this.#offer = { snapshot, number: this.#offer.number + 1 };
    const answerOf = (child: Channel) =>
      new Promise<string | undefined>((answer) => {
        setTimeout(answer, PATIENCE_MS, 'A process of Tollgate does not answer.').unref();
        this.#send(child, answer);
      });
    const problem = (await Promise.all([...this.#children.keys()].map(answerOf))).find(Boolean);
    if (problem) throw new InputError(problem);
  }

  #send(child: Channel, onAnswer: (problem?: string) => void): void {
    this.#children.set(child, onAnswer);
    // If it fails, the child has died, and its exit follows.
    child.send(this.#offer, () => {});
  }
}

export interface Handed {
  first: Snapshot;
  /** `take` gets the later ones, each in its turn, and any that came meanwhile. */
  onReload(take: (snapshot: Snapshot) => unknown): void;
}

/** The child's end. */
export function askParent(): Promise<Handed> {
  const reply = (message: Reply) => process.connected && process.send?.(message);
  let onReload: Handed['onReload'];
  const taker = new Promise<Parameters<Handed['onReload']>[0]>((resolve) => (onReload = resolve));
  let turn: Promise<unknown> | undefined;

  async function takeUp({ snapshot, number }: Offer): Promise<void> {
    try {
      await (await taker)(snapshot);
      reply({ took: number });
    } catch (error) {
      reply({ took: number, problem: messageOf(error) });
    }
  }

  return new Promise((resolve) => {
    process.on('message', (offer: Offer) => {
      if (!offer.snapshot) return;
      resolve({ first: offer.snapshot, onReload });
      turn = turn?.then(() => takeUp(offer)) ?? Promise.resolve();
    });
    reply({ wantsSnapshot: true });
  });
}
