import { expect, it } from 'vitest';
import { scratchFile } from '../support/resources.ts';
import { useStack } from '../support/stack.ts';

const PROFILE = `routes:
  - { name: pause, method: POST, path: "/jobs/{id}:pause" }
  - { name: purge, method: POST, path: "/jobs/{id}:purge" }
  - { name: update, method: POST, path: "/jobs/{id}" }`;
const stack = useStack({ env: { TOLLGATE_PROFILE: scratchFile('jobs.yaml', PROFILE) } });

async function admitted(endpoints, ids) {
  const headers = { 'x-api-key': await stack.token({}, { endpoints }) };
  const replies = await Promise.all(ids.map((id) => stack.send(`/jobs/${id}`, { method: 'POST', headers })));
  return ids.filter((_, i) => replies[i].status === 200);
}

it('no spelling of a custom verb passes without its grant', async () => {
  const purges = ['1:purge', '1%3Apurge', '1%253apurge', '1:PURGE', '1:purge.json', '1:purge;x', '1:purge.x:pause'];
  expect(await admitted(['pause', 'update'], ['1', '1:pause', 'a%3Ab:pause', ...purges])).toEqual([
    '1',
    '1:pause',
    'a%3Ab:pause',
  ]);
});

it('an escaped colon needs the grant of the plain route too, which is where Express takes it', async () => {
  expect(await admitted(['pause'], ['1:pause', '1%3Apause', '1%3apause'])).toEqual(['1:pause']);
  expect(await admitted(['pause', 'update'], ['1%3Apause'])).toEqual(['1%3Apause']);
});
