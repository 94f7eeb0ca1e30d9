// Callers who must not notice what a test does to the proxy.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { HIDDEN } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';

const CALLERS = 8;
const MOST_REQUESTS = 200_000;

/** `stop` gives the number of replies with each outcome, of which `cut` and `leaked` are two. */
export function keepCalling(call) {
  const replies = [];
  let [sent, isOver] = [0, false];
  const callers = repeat(CALLERS, CALLERS, async () => {
    while (!isOver && sent < MOST_REQUESTS) {
      const { outcome, text, isComplete, status } = await call(sent++);
      replies.push({ outcome: text.includes(HIDDEN) ? 'leaked' : status && !isComplete ? 'cut' : outcome });
      await sleep(5);
    }
  });
  async function stop() {
    isOver = true;
    await callers;
    return tally(replies);
  }
  onTestFinished(async () => void (await stop()));
  return { stop };
}

const endings = new Set();

/** Has a test API stream numbered events at `/events`, until their reader asks for the end. */
export const answerWithEvents = (otherwise) => (request, response) => {
  if (request.url !== '/events') return otherwise(request, response);
  let count = 0;
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const timer = setInterval(() => response.write(`data: {"n":${count++},"cost":"${HIDDEN}"}\n\n`), 20);
  response.on('close', () => clearInterval(timer));
  endings.add(() => [clearInterval(timer), response.end()]);
};

export async function openEvents({ host, port, ca }, headers) {
  const call = get({ host, port, path: '/events', headers, ca: readFileSync(ca), agent: false });
  const [response] = await once(call, 'response');
  let text = '';
  response.on('data', (chunk) => (text += chunk)).on('error', () => {});
  const closed = new Promise((resolve) => response.on('close', resolve));
  return {
    async end() {
      for (const end of endings) end();
      endings.clear();
      await closed;
      const numbers = text.match(/(?<="n":)\d+/g) ?? [];
      const hasGap = numbers.length === 0 || numbers.some((n, i) => Number(n) !== i);
      return { isComplete: response.complete, hasGap, hasLeaked: text.includes(HIDDEN) };
    },
  };
}
