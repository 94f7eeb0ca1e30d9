import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES, loadProfile } from '../../src/core/profile/profile.ts';
import { scratchFile } from '../support/resources.ts';

it.each(['', '\n \r\n', '\ufeff', '# Nothing yet.\n', '---\n', '{}', '[]', 'null', 'routes:\nreply:\n'])(
  'a profile of %j loads with a warning that it is empty',
  (content) => {
    const path = scratchFile('shop.yaml', content);
    expect(loadProfile(path)).toMatchObject({
      name: path,
      warnings: [expect.stringContaining(`${path}: this profile is empty`)],
    });
  },
);

it('a profile that sets anything has its name and no warning', () => {
  for (const name of [...BUILT_IN_PROFILES, scratchFile('shop.yaml', 'fault_status: 500')])
    expect(loadProfile(name)).toMatchObject({ name, warnings: [] });
});
