import type { Intent } from '../../core/audit/deed.ts';

/**
 * Stands round each step that changes a token, an account or a plan. `commit` resolves to false if it has changed nothing.
 * The first intent is about the object that was named.
 */
export type Witness = (intents: readonly Intent[], commit: () => Promise<boolean>) => Promise<boolean>;

export const unwitnessed: Witness = (_, commit) => commit();
