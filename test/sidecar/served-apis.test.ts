import { afterEach, expect, it, vi } from 'vitest';
import { labelOfApi } from '../../src/envoy/api-label.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { FORMER_MS, ServedApis } from '../../src/sidecar/served-apis.ts';
import { scratchFile } from '../support/resources.ts';

afterEach(() => void vi.useRealTimers());

function apisWith(shop, KEY) {
  const text = JSON.stringify({ apis: { shop: { upstream: 'http://old', upstream_token_env: 'KEY', ...shop } } });
  return loadSettings({ TOLLGATE_CONFIG: scratchFile('tollgate.yaml', text), KEY }).apis;
}

it.each([
  [{ upstream: 'http://new' }, 'another upstream'],
  [{ upstream: 'http://old/v2' }, 'another upstream'],
  [{ upstream_host: 'new.example' }, 'another upstream'],
  [{ profile: 'typesense' }, 'new-key'],
])("after a change of %j, Envoy's old config gets the old key for a while, and then: %s", (change, later) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const served = new ServedApis(apisWith({}, 'old-key'));
  const label = labelOfApi(served.current.sole);
  const outcome = () => served.find(label).api?.upstreamToken ?? served.find(label);
  served.replace(apisWith(change, 'new-key'));
  expect(outcome()).toBe('old-key');
  vi.advanceTimersByTime(FORMER_MS);
  expect(outcome()).toContain(later);
});
