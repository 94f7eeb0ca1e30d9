import type { Settings } from './settings.ts';

/** What a server tells of its settings when it takes them up. `decides` is false for the rewrite service alone. */
export function warningsFor({ warnings, apis, mode, queryGuard, assumeRewrite }: Settings, decides: boolean): string[] {
  if (!decides) return warnings;
  const tokenless = apis.all.filter(
    ({ profile, upstreamToken }) => profile.upstreamCredential.required && !upstreamToken,
  );
  return [
    ...warnings,
    ...tokenless.map(({ name }) =>
      name === undefined
        ? 'TOLLGATE_UPSTREAM_TOKEN is not set, so requests reach the API with no token.'
        : `The API ${name} has no upstream_token_env or upstream_token_file, so requests reach it with no token.`,
    ),
    mode === 'shadow' && 'TOLLGATE_MODE is shadow: nothing is refused and no field is removed.',
    queryGuard === 'report' && 'TOLLGATE_QUERY_GUARD is report: queries may use hidden fields.',
    assumeRewrite && 'TOLLGATE_ASSUME_REWRITE is on: only "tollgate doctor" will notice a missing rewrite filter.',
  ].filter((warning) => typeof warning === 'string');
}
