import { ENVOY_VERSION } from '../../src/cli/up/programs.ts';

/** The newest Envoy that we support, and the oldest. */
export const BOTH_ENVOYS = [ENVOY_VERSION, '1.36.2'];

/** `npm test` takes one of them, to stay short. CI runs it once with each. */
export const ENVOYS = [BOTH_ENVOYS[process.env.OLDEST_ENVOY ? 1 : 0]];

export const BODY_MODES = ['FULL_DUPLEX_STREAMED', 'STREAMED', 'BUFFERED'];

/** Property tests run the same cases every time. */
export const SEED = 20_190_311;

/** How Envoy calls Check, unless a test says. CI runs the suites that go through Envoy once with each. */
export const CHECK_OVER = process.env.CHECK_OVER ?? 'grpc';
export const OVER_GRPC = { checkOver: 'grpc' };
