// `**.cost` means here or anywhere below. The first release reads it as `*.cost`, so it is stored as two paths.

const ANY_DEPTH = /^(!?)\*{2,}\.(?=.)/;

/** The paths as they are saved. */
export function withAnyDepthSpelledOut(paths: readonly string[]): string[] {
  if (!paths.some((path) => ANY_DEPTH.test(path))) return [...paths];
  return [...new Set(paths.flatMap((path) => ['$1', '$1*.'].map((start) => path.replace(ANY_DEPTH, start))))];
}

/** Paths that grant something, as the first release stored them: they keep the meaning that they had there. */
export function withAnyDepthAsStored(paths: readonly string[]): string[] {
  return withAnyDepthSpelledOut(paths.map((path) => (path[0] === '!' ? path : path.replace(ANY_DEPTH, '*.'))));
}

/** The paths as people wrote them. */
export function withAnyDepthJoined(paths: readonly string[]): string[] {
  const below = (path: string) => path.replace(/^!?/, '$&*.');
  return paths.flatMap((path) => {
    if (paths.includes(below(path))) return path.replace(/^!?/, '$&**.');
    return /^!?\*\./.test(path) && paths.includes(path.replace('*.', '')) ? [] : path;
  });
}
