import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findRedis, pinnedEnvoy } from '../../src/cli/up/programs.ts';
import { BOTH_ENVOYS } from './versions.ts';

export default function setup(project) {
  // Downloads once, before the test files would race to.
  for (const version of BOTH_ENVOYS) pinnedEnvoy(version);
  findRedis();

  const scratch = mkdtempSync(join(tmpdir(), 'tollgate-'));
  project.provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
