/** Apisearch might read this query otherwise than we do, so we cannot vouch for it. */
export class AmbiguousQuery extends Error {}
