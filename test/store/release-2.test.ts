// The fixtures are what version 0.2 wrote, and its own scripts. Never change them.

import { beforeEach, describe, expect, it } from 'vitest';
import { stamp } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { openStores } from '../../src/store/stores.ts';
import { repeat } from '../support/client.ts';
import { askingGate } from '../support/judging.ts';
import { projectFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();
const EXPORT = 'test/fixtures/release-2/export.jsonl';
const fixture = (name) => projectFile(`test/fixtures/release-2/${name}`);
const cli = (...args) =>
  runTollgate(args, { ...redis.server.env, TOLLGATE_PROFILE: 'generic', TOLLGATE_HISTORY_DAYS: '3660' });
const ask = (secret) => askingGate(redis.client, { historyDays: 3660 })(secret);
const linesOf = (text) => text.trim().split('\n').sort();

async function loadData() {
  for (const [key, fields] of Object.entries(JSON.parse(fixture('redis.json')))) await redis.client.hset(key, fields);
}

beforeEach(() => redis.client.flushall());

describe.each([
  ['its data', loadData],
  ['its export file', async () => expect(await cli('tokens', 'import', EXPORT)).toMatchObject({ code: 0 })],
])('%s', (_, load) => {
  beforeEach(load);

  it('opens whole, with the history that it garbled under an odd account id', async () => {
    const mended = fixture('export.jsonl').replace(
      /"app":"(\w{64})","first":"sha256:a","token":"sha256:a"/g,
      '"app":"default","account":"x:token:sha256:a","first":"sha256:$1","token":"sha256:$1"',
    );
    const isRecord = (line) => !/^\{"(tollgate_export|retired|audit|lines)"/.test(line);
    expect(linesOf((await cli('tokens', 'export')).stdout).filter(isRecord)).toEqual(linesOf(mended).filter(isRecord));
  });

  it('gives each secret its verdict, and goes on from its counts', async () => {
    const verdicts = {
      ok: ['two-odd', 'two-moved-again', 'two-admin', 'two-widget', 'two-plain'],
      suspended: ['two-late', 'two-held'],
      token_unknown: ['two-first', 'two-second', 'two-moved'],
    };
    for (const [verdict, secrets] of Object.entries(verdicts))
      for (const secret of secrets) expect(await ask(secret), secret).toBe(verdict);
    expect(await repeat(3, 1, () => ask('two-third'))).toEqual(['ok', 'ok', 'limit_exceeded']);
    expect([await ask('two-graced'), await ask('two-newer'), await ask('two-live')]).toEqual([
      'ok',
      'ok',
      'limit_exceeded',
    ]);
  });

  it('lets a token that it rotated be revoked by its first fingerprint', async () => {
    expect(await cli('tokens', 'revoke', fingerprintOf('two-first'))).toMatchObject({ code: 0 });
    expect(await ask('two-third')).toBe('token_unknown');
  });
});

it('its data gives the same answers before a reindex and after it, and the doctor tells the two apart', async () => {
  await loadData();
  const period = ['--from', '2026-01-01', '--to', '2030-01-01', '--csv'];
  const questions = [
    ['plans', 'list'],
    ['accounts', 'list', '--json'],
    ['tokens', 'list', '--state', 'suspended', '--json'],
    ['usage', '--account', 'x:token:sha256:a', ...period],
    ['usage', '--token', 'two-third', ...period],
  ];
  const answers = () => Promise.all(questions.map(async (words) => (await cli(...words)).stdout));
  async function doctor() {
    const { code, stdout } = await cli('doctor', '--index', '--json');
    return [code, JSON.parse(stdout).find(({ check }) => check === 'index').status];
  }
  const scanned = await answers();
  expect(scanned.map((text) => text.trim().split('\n').length > 1)).toEqual(questions.map(() => true));
  expect(await doctor()).toEqual([0, 'warning']);

  expect((await cli('reindex')).stdout).toMatch(/^The index is up to date with \d+ records. Entries added: [1-9]/);
  expect([await answers(), await doctor()]).toEqual([scanned, [0, 'ok']]);
  for (const key of await redis.client.keys('*:index:*')) await redis.client.zremrangebylex(key, '[plan', '(plao');
  expect(await doctor()).toEqual([1, 'failed']);
});

it('both releases count one account exactly, also for a token that has been rotated and moved since', async () => {
  await loadData();
  const { tokens } = openStores(redis.client, '');
  const { secret } = await tokens.rotate(fingerprintOf('two-plain'), 0);
  await tokens.edit(fingerprintOf(secret), (token) => stamp({ ...token, account: 'x:token:sha256:a' }, token));
  const { place, version } = await tokens.get(fingerprintOf(secret));
  const args = [1e15, 0, version, '1 account:life=50|1x1@', ' '];
  const byOld = async () => (await redis.client.eval(fixture('spend.lua'), 1, place.home, ...args))[1].at(-1) === 1;
  const admitted = await repeat(80, 20, async (i) => (i % 2 ? byOld() : (await ask(secret)) === 'ok'));
  expect(admitted.filter(Boolean)).toHaveLength(47);
});
