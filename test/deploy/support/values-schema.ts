// The source of the chart's values.schema.json.

import { JSON_SCHEMA } from '../../../src/settings/file/json-schema.ts';
import { SECRETS, VARIABLES } from '../../../src/settings/variables.ts';

const [TEXT, FLAG, OBJECT] = ['string', 'boolean', 'object'].map((type) => ({ type }));
const closed = (properties) => ({ ...OBJECT, properties, additionalProperties: false });
const listOf = (items, minItems = 0) => ({ type: 'array', items, minItems });
const between = (minimum, maximum) => ({ type: 'integer', minimum, maximum });
const TEXTS = { ...OBJECT, additionalProperties: TEXT };
const NAME = { ...TEXT, pattern: '^([a-z0-9]([a-z0-9.-]*[a-z0-9])?)?$' };
const OPTIONAL_PART = closed({ enabled: FLAG, labels: TEXTS });
/** Kubernetes takes an empty or missing list for everybody. */
const PEERS = listOf(closed({ podSelector: OBJECT, namespaceSelector: OBJECT, ipBlock: OBJECT }), 1);

/** A ConfigMap is no place for a secret, and the chart sets the addresses itself. */
const SCALAR = { type: ['string', 'number', 'boolean'] };
const isOwn = (name) => /^TOLLGATE_(CONFIG|(AUTHZ|REWRITE|ADMIN|METRICS)_ADDR)$/.test(name);
const variables = Object.keys(VARIABLES.shape)
  .filter((name) => !isOwn(name))
  .map((name) => [name in SECRETS ? `${name}_FILE` : name, SCALAR]);

export const VALUES_SCHEMA = {
  $schema: JSON_SCHEMA.$schema,
  $comment: 'Generated from test/deploy/support/values-schema.ts. CONTRIBUTING.md says how.',
  ...closed({
    ...JSON_SCHEMA.properties,
    image: closed({ repository: { ...TEXT, minLength: 1 }, tag: TEXT }),
    imagePullSecrets: listOf(closed({ name: NAME })),
    redis: closed({ host: { ...TEXT, pattern: '^[^/@]*$' }, port: between(1, 65_535) }),
    existingSecret: NAME,
    existingConfigMap: NAME,
    env: { ...closed(Object.fromEntries(variables)), patternProperties: { '^(OTEL|NODE)_': SCALAR } },
    files: { ...TEXTS, propertyNames: { pattern: '^[\\w.-]+$', not: { const: 'tollgate.yaml' } } },
    replicas: between(1, 1000),
    autoscaling: closed({ enabled: FLAG, maxReplicas: between(1, 1000), cpuPercent: between(1, 10_000) }),
    disruptionBudget: closed({
      enabled: FLAG,
      maxUnavailable: { anyOf: [between(0, 1000), { ...TEXT, pattern: '^[0-9]+%$' }] },
    }),
    spreadOver: listOf(TEXT),
    resources: closed({ requests: OBJECT, limits: OBJECT }),
    networkPolicy: {
      ...closed({ enabled: FLAG, proxies: PEERS, scrapers: PEERS }),
      required: ['enabled', 'proxies', 'scrapers'],
    },
    serviceMonitor: OPTIONAL_PART,
    alerts: OPTIONAL_PART,
    dashboard: OPTIONAL_PART,
    podLabels: TEXTS,
    podAnnotations: TEXTS,
    nodeSelector: TEXTS,
    tolerations: listOf(OBJECT),
    volumes: listOf(OBJECT),
    volumeMounts: listOf(OBJECT),
    // Helm gives this to a chart that is part of another.
    global: OBJECT,
  }),
};
