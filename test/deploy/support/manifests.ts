import { parseAllDocuments } from 'yaml';
import { succeed, tool } from './tools.ts';

export const OVERLAYS = ['overlays/istio-shared', 'overlays/istio-sidecar', 'overlays/envoy-gateway'];

/** The objects that `kubectl apply -k` would send. `one` finds the only object of a kind, or of a kind and name. */
export async function render(folder, root = 'deploy') {
  const text = await succeed(tool('kubectl'), ['kustomize', `${root}/${folder}`]);
  const objects = parseAllDocuments(text).map((document) => document.toJS());
  function one(kind, name = undefined) {
    const found = objects.filter((object) => object.kind === kind && (!name || object.metadata.name === name));
    if (found.length !== 1) throw new Error(`${folder} has ${found.length} of ${kind} ${name ?? ''}`);
    return structuredClone(found[0]);
  }
  return { text, objects, one };
}

export function selects(selector, labels) {
  return Object.entries(selector).every(([name, value]) => labels[name] === value);
}
