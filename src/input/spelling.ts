import { distance } from 'fastest-levenshtein';

const bare = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The known name that `name` is most likely a slip for. A short name may differ only in case and punctuation. */
export function likelyMeant(name: string, known: readonly string[]): string | undefined {
  const typed = bare(name);
  return known
    .map((candidate) => ({ candidate, edits: distance(typed, bare(candidate)) }))
    .filter(({ candidate, edits }) => edits <= Math.min(2, Math.floor(bare(candidate).length / 5)))
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}

export function spellingHint(name: string, known: readonly string[]): string {
  const meant = likelyMeant(name, known);
  return meant ? `did you mean "${meant}"?` : `expected one of ${known.join(', ')}`;
}
