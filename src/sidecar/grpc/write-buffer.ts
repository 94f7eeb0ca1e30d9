// grpc-js sends a call's next message, or its status, only when the last has left. That is a write to the socket for each.

import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';

/** This is what holds a fast API to the pace of a slow reader. */
const MOST_WAITING = 32 * 1024;

class BufferedCall extends ServerInterceptingCall {
  #waiting = 0;

  override sendMessage(message: unknown, mayGoOn: () => void): void {
    // Ours are bytes already. Health and reflection send objects, and wait as usual.
    if (!Buffer.isBuffer(message) || this.#waiting + message.length > MOST_WAITING) {
      super.sendMessage(message, mayGoOn);
      return;
    }
    this.#waiting += message.length;
    super.sendMessage(message, () => (this.#waiting -= message.length));
    mayGoOn();
  }
}

/** Lets small messages and their status share one write. */
export const writeBuffer: ServerInterceptor = (_, call) => new BufferedCall(call);
