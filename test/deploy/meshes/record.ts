// `npm run record:meshes`. The first build of the translators takes about 20 minutes of CPU.

import { beforeAll, expect, it } from 'vitest';
import { ENVOY_GATEWAY_TARGETS } from './envoy-gateway-targets.ts';
import { ISTIO_TARGETS } from './istio-targets.ts';
import { record } from './recordings.ts';
import { SEVERAL_APIS_TARGETS } from './several-apis-targets.ts';
import { buildTranslators } from './translators.ts';

beforeAll(buildTranslators, 3_600_000);

it.each(Object.entries({ ...ISTIO_TARGETS, ...ENVOY_GATEWAY_TARGETS, ...SEVERAL_APIS_TARGETS }))(
  '%s',
  (name, target) => {
    const { proxies, problems } = record(name, target);
    expect(problems).toEqual([]);
    expect(proxies.front.listeners).not.toEqual([]);
  },
);
