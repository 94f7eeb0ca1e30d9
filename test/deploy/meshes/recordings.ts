// What the translators made of each target. A variant is kept as its difference from the target.

import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyPatch, createPatch } from 'rfc6902';
import { parse } from 'yaml';
import { toCommentedYaml } from '../../../src/envoy/config/commented-yaml.ts';
import { projectFile } from '../../support/resources.ts';
import { ROOT } from '../support/tools.ts';
import { EGCTL, ISTIOD, translate } from './translators.ts';

const pathOf = (name) => `test/deploy/meshes/recordings/${name}.yaml`;

function inputOf({ input, variants }, variant = undefined) {
  const copy = structuredClone(input);
  if (variant) variants[variant](copy);
  return copy;
}

function digestOfInput(target, variant = undefined) {
  const translator =
    target.platform === 'istio' ? ['go.sum', 'main.go'].map((file) => projectFile(`${ISTIOD}/${file}`)) : EGCTL;
  return createHash('sha256')
    .update(JSON.stringify([translator, inputOf(target, variant)]))
    .digest('hex');
}

export function record(name, target) {
  const output = translate(target.platform, inputOf(target));
  const variants = Object.keys(target.variants).map((variant) => {
    const patch = createPatch(output, translate(target.platform, inputOf(target, variant)));
    return [variant, { digest: digestOfInput(target, variant), patch }];
  });
  const recording = { digest: digestOfInput(target), output, variants: Object.fromEntries(variants) };
  writeFileSync(join(ROOT, pathOf(name)), `# Written by npm run record:meshes.\n${toCommentedYaml(recording)}`);
  return output;
}

const read = new Map();

/** Throws if the recording was made from other objects, or by another translator. */
export function recorded(name, target, variant = undefined) {
  if (!read.has(name)) read.set(name, parse(projectFile(pathOf(name))));
  const recording = read.get(name);
  const { digest, patch = [] } = (variant ? recording.variants[variant] : recording) ?? {};
  if (digest !== digestOfInput(target, variant))
    throw new Error(`${pathOf(name)} is stale. Run npm run record:meshes.`);
  const output = structuredClone(recording.output);
  const failure = applyPatch(output, structuredClone(patch)).find(Boolean);
  if (failure) throw failure;
  return output;
}
