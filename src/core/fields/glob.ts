/** A pattern cut at its stars. A star matches any run of characters. */
export type Glob = readonly string[];

export function compileGlob(pattern: string): Glob {
  return pattern.split(/\*+/);
}

/** Takes each piece at its first chance, which never needs undoing: one pass over the text, however many stars. */
export function matchesGlob(glob: Glob, text: string): boolean {
  const head = glob[0] ?? '';
  if (glob.length === 1) return text === head;
  if (!text.startsWith(head)) return false;

  let at = head.length;
  for (let i = 1; i < glob.length - 1; i++) {
    const piece = glob[i] ?? '';
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  const tail = glob.at(-1) ?? '';
  return text.length - tail.length >= at && text.endsWith(tail);
}
