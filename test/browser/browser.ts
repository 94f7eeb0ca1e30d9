import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';

/** One Chromium for a file's tests, in which every `.example` host is this machine, and no other is reachable. */
export function useBrowser() {
  const parts = {};
  beforeAll(async () => {
    const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
    const args = [
      '--host-resolver-rules=MAP *.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      '--no-proxy-server',
      '--disable-quic',
    ];
    parts.browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => parts.browser?.close());
  return parts;
}
