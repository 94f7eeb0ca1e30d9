import { Document, isMap, isNode, isScalar, isSeq } from 'yaml';

const NOTES = Symbol('notes');

/** Attaches a comment to an object's keys, or under `''` to the object itself, for `toCommentedYaml` to print. */
export function noted<Value extends object>(value: Value, notes: { [Key in keyof Value | '']?: string }): Value {
  return Object.defineProperty(value, NOTES, { value: notes });
}

/** Values go through the YAML library, so that a user's text can never become structure. */
export function toCommentedYaml(value: object): string {
  // Older YAML parsers would read a bare `on` as true.
  const document = new Document(value, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  annotate(document.contents, value);
  return document.toString({ lineWidth: 120, singleQuote: true });
}

function annotate(node: unknown, value: unknown): void {
  if (isSeq(node)) for (const [i, item] of node.items.entries()) annotate(item, (value as unknown[])[i]);
  if (!isMap(node) && !isSeq(node)) return;

  const notes = (value as { [NOTES]?: Record<string, string> })[NOTES];
  const comment = (target: unknown, text: string | undefined) => {
    if (isNode(target) && text) target.commentBefore = text.replace(/^\s*/gm, ' ');
  };
  comment(node, notes?.['']);
  if (isMap(node)) {
    for (const pair of node.items) {
      comment(pair.key, notes?.[String(pair.key)]);
      annotate(pair.value, (value as Record<string, unknown>)[String(pair.key)]);
    }
  }
  const isFlat = node.items.every((item) => isScalar(isMap(node) ? (item as { value: unknown }).value : item));
  const json = JSON.stringify(value);
  // Inside braces, Envoy's parser takes a bare question mark for syntax.
  node.flow = isFlat && !notes && json.length < 72 && !json.includes('?');
}
