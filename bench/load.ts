import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { TcpAddress } from '../src/input/address.ts';
import { formatAddress } from '../src/input/address.ts';
import type { Workload } from './workloads.ts';
import { requestTemplate } from './workloads.ts';

const SCRIPT = fileURLToPath(new URL('saturate.lua', import.meta.url));
const MOST_CONNECTIONS = 1000;

/** As many requests as come back in `seconds`, starting at token number `first`. */
export async function saturate(address: TcpAddress, workload: Workload, seconds: number, first: number) {
  const options = [
    '--threads',
    1,
    '--connections',
    workload.connections,
    '--duration',
    `${seconds * workload.stretch}s`,
    '--timeout',
    '30s',
    '--script',
    SCRIPT,
  ];
  const forScript = [requestTemplate(workload), workload.tokens, first, workload.status];
  const { stdout } = await promisify(execFile)(
    'wrk',
    [...options, `http://${formatAddress(address)}`, '--', ...forScript].map(String),
  );
  const result: Record<'requests' | 'seconds' | 'failed' | 'slowestMs', number> = JSON.parse(
    stdout.trim().split('\n').at(-1) ?? '',
  );
  if (result.failed > 0) throw new Error(`${result.failed} of ${result.requests} requests failed.`);
  return result;
}

/**
 * Sends `rate` requests a second, and returns each one's milliseconds. It opens another connection rather than wait
 * for a reply, so that a stall shows in every request that meets it. Replies must have a Content-Length.
 */
export async function atFixedRate(address: TcpAddress, workload: Workload, rate: number, seconds: number) {
  const template = requestTemplate(workload);
  const total = Math.round(rate * seconds);
  const latencies: number[] = [];
  const sockets: Socket[] = [];
  let failure: Error | undefined;

  function open(): { socket: Socket; sentAt: number } {
    const socket = connect({ ...address, noDelay: true });
    const line = { socket, sentAt: 0 };
    let missing = 0;
    socket.on('error', (error) => (failure = error));
    socket.on('data', (bytes) => {
      if (missing === 0) {
        const head = bytes.toString('latin1', 0, bytes.indexOf('\r\n\r\n') + 4);
        if (!head.startsWith(`HTTP/1.1 ${workload.status}`)) failure = new Error(`A request got this reply:\n${bytes}`);
        missing = head.length + Number(/content-length: (\d+)/.exec(head)?.[1]);
      }
      missing -= bytes.length;
      if (missing !== 0) return;
      latencies.push(performance.now() - line.sentAt);
      idle.push(line);
    });
    if (sockets.push(socket) > MOST_CONNECTIONS) failure = new Error(`Over ${MOST_CONNECTIONS} requests were waiting.`);
    return line;
  }
  const idle = Array.from({ length: workload.connections }, open);
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));

  const started = performance.now();
  for (let sent = 0; latencies.length < total && !failure; await sleep(1)) {
    const elapsed = (performance.now() - started) / 1000;
    for (; sent < Math.min(total, elapsed * rate); sent++) {
      const line = idle.pop() ?? open();
      line.sentAt = performance.now();
      line.socket.write(template.replaceAll('%d', String(sent % workload.tokens)));
    }
    if (elapsed > seconds + 10) failure = new Error('Some requests were never answered.');
  }
  for (const socket of sockets) socket.destroy();
  if (failure) throw failure;
  return latencies;
}
