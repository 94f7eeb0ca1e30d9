import { describe, expect, it } from 'vitest';
import { parse, parseDocument } from 'yaml';
import { projectFile } from '../support/resources.ts';
import { run, tool } from './support/tools.ts';

const RULES = projectFile('deploy/monitoring/alerts.yaml');

describe('the alert rules', () => {
  it('pass their promtool tests', async () => {
    const result = await run(tool('promtool'), ['test', 'rules', 'deploy/monitoring/alerts.test.yaml']);
    expect(result).toMatchObject({ code: 0, output: expect.stringContaining('SUCCESS') });
  });

  it('each have a test in which they fire', () => {
    const cases = parse(projectFile('deploy/monitoring/alerts.test.yaml')).tests.flatMap(
      (test) => test.alert_rule_test ?? [],
    );
    const fired = new Set(cases.filter(({ exp_alerts }) => exp_alerts).map(({ alertname }) => alertname));
    expect(fired).toEqual(new Set(parse(RULES).groups[0].rules.map(({ alert }) => alert)));
  });

  it('are the same for the Prometheus Operator', async () => {
    const rule = parseDocument(
      [
        '# Made from alerts.yaml by `npm run test:deploy -- alerts -u`.',
        'apiVersion: monitoring.coreos.com/v1',
        'kind: PrometheusRule',
        'metadata: { name: tollgate }',
      ].join('\n'),
    );
    rule.set('spec', parse(RULES));
    const text = rule.toString({ lineWidth: 0 });
    await expect(text).toMatchFileSnapshot('../../deploy/monitoring/prometheus-rule.yaml');
  });
});
