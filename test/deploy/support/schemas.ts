import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/resources.ts';
import { ROOT, run } from './tools.ts';

const PACKAGES = {
  'networking.istio.io': '@kubernetes-models/istio',
  'security.istio.io': '@kubernetes-models/istio',
  'gateway.networking.k8s.io': '@kubernetes-models/gateway-api',
  'monitoring.coreos.com': '@kubernetes-models/prometheus-operator',
};

const modelOf = ({ apiVersion, kind }) =>
  `${PACKAGES[apiVersion.split('/')[0]] ?? 'kubernetes-models'}/${apiVersion}/${kind}`;

/** What the published schemas have against these objects. Envoy Gateway's translator checks its own, when it records. */
export async function schemaProblems(all) {
  const objects = all.filter(({ apiVersion }) => !apiVersion.startsWith('gateway.envoyproxy.io/'));
  return [...(await badValues(objects)), ...(await badFields(objects))];
}

async function badValues(objects) {
  const problems = [];
  for (const object of objects) {
    const Model = (await import(modelOf(object)))[object.kind];
    try {
      new Model(object).validate();
    } catch (error) {
      problems.push(`${object.kind} ${object.metadata.name}: ${error.message}`);
    }
  }
  return problems;
}

/** The models' validators let unknown fields by. Their types do not, when the compiler is given a literal. */
async function badFields(objects) {
  const folder = scratchFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const files = objects.map((object, index) => {
    const name = `${index}-${object.kind}.mts`;
    const type = `import('${modelOf(object)}').I${object.kind}`;
    writeFileSync(join(folder, name), `export const object: ${type} = ${JSON.stringify(object, null, 2)};`);
    return name;
  });
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  const { code, output } = await run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...files], { cwd: folder });
  return code === 0 ? [] : [output];
}
