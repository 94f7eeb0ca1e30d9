import { connect } from 'node:net';

/** Writes the bytes as they are, and resolves with all that came back when the other side has closed. */
export function sendRaw({ host, port, localAddress }, bytes) {
  return new Promise((resolve) => {
    const chunks = [];
    const socket = connect({ host, port, localAddress }).on('error', () => {});
    socket
      .on('data', (chunk) => chunks.push(chunk))
      .on('close', () => resolve(Buffer.concat(chunks).toString('latin1')));
    socket.write(bytes, 'latin1');
  });
}

export const headOf = (line, headers = {}) =>
  `${[line, ...Object.entries(headers).map((pair) => pair.join(': '))].join('\r\n')}\r\n\r\n`;

export const statusOf = (reply) => Number(reply.split(' ')[1]);
