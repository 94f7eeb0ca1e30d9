import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { Child } from '../../src/cli/up/child.ts';
import { formatAddress } from '../../src/input/address.ts';
import { answerJson } from '../support/api.ts';
import { repeat, send } from '../support/client.ts';
import { loopback, projectFile, scratchFolder } from '../support/resources.ts';
import { customer } from '../support/shared-quota.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';
import { HIDES_COST } from './meshes/protection.ts';
import { composeServices, mounted } from './support/compose.ts';
import { tool } from './support/tools.ts';

const { panels, templating } = JSON.parse(projectFile('deploy/monitoring/dashboard.json'));
const QUERIES = panels.flatMap(({ title, targets }) => targets.map(({ refId, expr }) => [title, refId, expr]));

/** Prometheus on the compose file's config and rules, but quicker. `targets` says where each of its targets is. */
async function startPrometheus(targets) {
  const service = (await composeServices()).prometheus;
  const config = parse(mounted(service, '/etc/prometheus/prometheus.yml'));
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  const [group] = config.scrape_configs[0].static_configs;
  group.targets = group.targets.map((target) => formatAddress(targets[target]));

  const [folder, address] = [scratchFolder(), await loopback()];
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config));
  for (const name of config.rule_files) writeFileSync(join(folder, name), mounted(service, `/etc/prometheus/${name}`));
  const child = new Child('Prometheus', tool('prometheus'), [
    `--config.file=${folder}/prometheus.yml`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${formatAddress(address)}`,
  ]);
  await child.until(async () => (await send(address, '/-/ready')).status === 200);
  return {
    stop: () => child.stop(),
    async query(expression) {
      const { json } = await send(address, `/api/v1/query?query=${encodeURIComponent(expression)}`);
      if (json.error) throw new Error(json.error);
      return json.data.result.map(({ metric, value }) => ({ ...metric, value: Number(value[1]) }));
    },
  };
}

describe('with Prometheus scraping a loaded Tollgate', () => {
  const stack = useStack({ split: true, env: { TOLLGATE_QUERY_GUARD: 'report' } });
  const prometheus = {};
  const alerts = async (state) =>
    (await prometheus.query(`ALERTS{alertstate="${state}"}`)).map(({ alertname }) => alertname);

  /** Some of everything that the dashboard shows. */
  async function load(account) {
    const secret = await account.token({ restricted_fields: ['indexed_metadata.cost'], requests_limit: ['40'] });
    const body = { aggregations: { cost: { name: 'cost', field: 'indexed_metadata.cost' } } };
    await repeat(50, 8, () => stack.ask(secret, SEARCH, { body }));
    await stack.ask(GOD, `/v1/shop/tokens/${secret}`, { method: 'DELETE' });
  }

  beforeAll(async () => {
    const targets = { 'authz:9004': stack.tollgate.metrics, 'rewrite:9004': stack.rewriter.metrics };
    Object.assign(prometheus, await startPrometheus(targets));
    const account = await customer(stack, {});
    await load(account);
    // A rate needs a sample from before the load that it measures.
    for (const series of ['tollgate_token_changes_total', 'tollgate_rewrites_total']) {
      await vi.waitUntil(async () => (await prometheus.query(series)).length > 0, { timeout: 60_000 });
    }
    await load(account);
  });
  afterAll(() => prometheus.stop?.());

  it.each(QUERIES)('the panel "%s" has data for its query %s', async (title, _, expression) => {
    const filled = expression.replaceAll('$__rate_interval', '5m').replace(/\$(instance|api)/g, '.*');
    const isData = ({ value }) => (title === 'Faults' ? value === 0 : value > 0);
    await expect.poll(async () => (await prometheus.query(filled)).some(isData)).toBe(true);
  });

  it("the dashboard's list of instances has both services", async () => {
    const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(templating.list[1].query);
    expect(new Set((await prometheus.query(series)).map((each) => each[label])).size).toBe(2);
  });

  it('the first unfilterable reply and the first undeclared rewrite filter each fire their alert', async () => {
    expect(await alerts('firing')).toEqual([]);
    const secret = await stack.token(HIDES_COST);
    stack.api.answer = answerJson('plain', 200, { 'content-type': 'text/plain' });
    await stack.ask(secret);
    await expect.poll(() => alerts('firing')).toEqual(['TollgateUnfilterableReplies']);

    const undeclared = await stack.addEnvoy({ edit: ({ authz }) => delete authz.grpc_service.initial_metadata });
    await undeclared.ask(secret);
    await expect.poll(() => alerts('firing')).toContain('TollgateRewriteMissing');
  });

  it('the loss of Redis and of a service each start their alert', async () => {
    await stack.redis.stop();
    await stack.rewriter.stop();
    await expect.poll(() => alerts('pending')).toEqual(expect.arrayContaining(['TollgateStoreDown', 'TollgateDown']));
  });
});
