import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Gives a shell function `name` that has this test run `work` on its arguments. It prints the result, or fails. */
export async function standIn(name, work) {
  const server = createServer(async (request, response) => {
    try {
      response.end(await work(...(await text(request)).trimEnd().split('\n')));
    } catch (error) {
      console.error(error.message);
      response.writeHead(500).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return `${name}() { printf '%s\\n' "$@" | command curl -sf --data-binary @- ${url}; }`;
}
