import type { Command } from 'commander';

/** Each adds one command. Loading only the one that is asked for keeps every start short. */
const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  init: async () => (await import('./init.ts')).addInit,
  up: async () => (await import('./up/up.ts')).addUp,
  serve: async () => (await import('./serve.ts')).addServe,
  status: async () => (await import('./control/status.ts')).addStatus,
  reload: async () => (await import('./control/reload.ts')).addReload,
  'envoy-config': async () => (await import('./envoy-config.ts')).addEnvoyConfig,
  'mesh-config': async () => (await import('./mesh/mesh-config.ts')).addMeshConfig,
  tokens: async () => (await import('./tokens/tokens.ts')).addTokens,
  plans: async () => (await import('./billing/plans.ts')).addPlans,
  accounts: async () => (await import('./billing/accounts.ts')).addAccounts,
  usage: async () => (await import('./billing/usage.ts')).addUsageHistory,
  bill: async () => (await import('./billing/bill.ts')).addBill,
  audit: async () => (await import('./support/audit.ts')).addAudit,
  explain: async () => (await import('./explain.ts')).addExplain,
  doctor: async () => (await import('./doctor/doctor.ts')).addDoctor,
  reindex: async () => (await import('./reindex.ts')).addReindex,
  profile: async () => (await import('./profile/profile.ts')).addProfile,
  'sample-api': async () => (await import('./sample-api.ts')).addSampleApi,
};

/** Adds all of them unless `firstWord` names one. */
export async function addCommands(program: Command, firstWord = ''): Promise<void> {
  const wanted = Object.entries(COMMANDS).filter(([name]) => name === firstWord || !Object.hasOwn(COMMANDS, firstWord));
  for (const add of await Promise.all(wanted.map(([, load]) => load()))) add(program);
}
