import { expect, it, onTestFinished } from 'vitest';
import { importFromNpm } from './npm-client.ts';
import { startNode } from './programs.ts';
import { following, HIDES_COST, showsCost, useShop } from './shop.ts';

const SDK = '@modelcontextprotocol/sdk@1.32.3';
const { Client } = await importFromNpm(SDK, '@modelcontextprotocol/sdk/client/index.js');
const { StreamableHTTPClientTransport } = await importFromNpm(
  SDK,
  '@modelcontextprotocol/sdk/client/streamableHttp.js',
);

const shop = useShop(() => startNode('shop-mcp.mjs', [SDK]), 'generic');
const ACCEPT = ['-H', 'Accept: application/json, text/event-stream'];
const dataFor = (method, name) => ['--data', JSON.stringify({ jsonrpc: '2.0', id: 1, method, params: { name } })];

async function callTool(rules, path, name) {
  const client = new Client({ name: 'test', version: '1.0.0' });
  const requestInit = { headers: { 'x-api-key': await shop.token(rules) } };
  await client.connect(new StreamableHTTPClientTransport(new URL(shop.url + path), { requestInit }));
  onTestFinished(() => client.close());
  return client.callTool({ name });
}

it.each([
  ['structured', '/mcp'],
  ['structured', '/json'],
  ['text', '/mcp'],
  ['prose', '/json'],
])('the doctor finds the field in the text of the tool %s at %s, and its advice works', async (name, path) => {
  const examine = (rules) => shop.doctor(rules, path, ...ACCEPT, ...dataFor('tools/call', name));
  expect(showsCost({ text: JSON.stringify(await callTool(HIDES_COST, path, name)) })).toBe(true);
  const found = await examine(HIDES_COST);
  expect(found).toMatch(/token keys: .*inside the string at "result.content.text".* Add --restrict 'result.content'\./);
  expect(found).not.toContain('spelling');

  const mended = following(found, HIDES_COST);
  expect(await examine(mended)).toBe('');
  const structuredContent = name === 'structured' ? { products: [{ title: 'Shoe' }, { title: 'Jacket' }] } : undefined;
  expect(await callTool(mended, path, name)).toEqual({ content: [], structuredContent });
});

it('the doctor says which header is missing', async () => {
  expect(await shop.doctor(HIDES_COST, '/mcp', ...dataFor('tools/call', 'text'))).toContain(ACCEPT[1]);
});

it('the doctor does not take an error for a reply without the field', async () => {
  expect(await shop.doctor(HIDES_COST, '/mcp', ...ACCEPT, ...dataFor('no/such'))).toContain('answered with an error');
});
