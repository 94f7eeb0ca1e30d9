import { expect, it } from 'vitest';
import { toCommentedYaml } from '../../src/envoy/config/commented-yaml.ts';
import { GENERATED } from './support/overlays.ts';

it.each(Object.entries(GENERATED))('deploy/%s is what the source makes', async (file, content) => {
  const text = `# Generated from src/envoy/config. CONTRIBUTING.md says how.\n${toCommentedYaml(content)}`;
  await expect(text).toMatchFileSnapshot(`../../deploy/${file}`);
});
