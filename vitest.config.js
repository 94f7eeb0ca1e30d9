import { defineConfig } from 'vitest/config';

const project = (name, folders, options = {}) => ({
  test: {
    name,
    include: folders.map((folder) => `test/${folder}/**/*.test.ts`),
    globalSetup: 'test/support/global-setup.ts',
    // These only end a test that hangs. No test passes or fails by its speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
    ...options,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      // Needs only Node and Python.
      project('main', ['input', 'core', 'settings', 'store', 'sidecar', 'envoy', 'cli', 'docs']),
      // Each of these needs more programs, and fails without them. See CONTRIBUTING.md.
      project('faults', ['faults']),
      project('servers', ['servers'], { fileParallelism: false }),
      project('browser', ['browser']),
      project('deploy', ['deploy']),
      project('record', [], { include: ['test/deploy/meshes/record.ts'] }),
    ],
  },
});
