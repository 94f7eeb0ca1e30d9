import { ENVOY_VERSION } from '../../src/cli/up/programs.ts';

/** The newest Envoy that we support, and the oldest. */
export const ENVOYS = [ENVOY_VERSION, '1.36.2'];

export const BODY_MODES = ['FULL_DUPLEX_STREAMED', 'STREAMED', 'BUFFERED'];

/** Property tests run the same cases every time. */
export const SEED = 20_190_311;
