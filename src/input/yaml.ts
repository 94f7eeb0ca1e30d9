import { isMap, isNode, isPair, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { InputError, messageOf } from './input-error.ts';
import { codePointOf, UNSEEN } from './quote.ts';

const MISPLACED_SPACE = new RegExp(`(?:^-?|:)(${UNSEEN.source})`, 'u');
/** A large file may use one anchor for every route. Anchors within anchors multiply, and soon pass this. */
const MOST_ALIAS_USES = 5000;

export interface YamlFile {
  value: unknown;
  /** The line of the entry at `path`, or of its nearest parent if it is missing. */
  lineOf(path: readonly PropertyKey[]): number;
}

/** Parses one YAML document. Errors give a line but never its text, which may hold a secret. */
export function parseYaml(source: string, name: string): YamlFile {
  const lines = new LineCounter();
  // The parser's own check for repeated keys takes quadratic time, which a long token file cannot afford.
  const options = { lineCounter: lines, prettyErrors: false, merge: true, uniqueKeys: false };
  // Its warnings on standard error would quote the file.
  const document = parseDocument(source, { ...options, logLevel: 'error' });
  const lineAt = (node: unknown) => lines.linePos(isNode(node) ? (node.range?.[0] ?? 0) : 0).line;
  const problems = [...document.errors, ...document.warnings].map(
    ({ pos, code }) =>
      `${name}:${lines.linePos(pos[0]).line}: not valid YAML (${code.toLowerCase().replaceAll('_', ' ')})`,
  );

  const anchors = new Set<string | undefined>();
  visit(document, { Value: (_, { anchor }) => void anchors.add(anchor) });
  visit(document, {
    Map(_, map) {
      const seen = new Set<string>();
      for (const { key } of map.items) {
        if (seen.has(String(key))) problems.push(`${name}:${lineAt(key)}: this key appears twice`);
        seen.add(String(key));
      }
    },
    Alias(_, alias) {
      if (!anchors.has(alias.source))
        problems.push(`${name}:${lineAt(alias)}: not valid YAML (a value that starts with * needs quotes)`);
    },
    Scalar(_, scalar, parents) {
      // To YAML such a space is a letter, so what looks like a key and its value is one word.
      const [, odd] = (scalar.type === 'PLAIN' && MISPLACED_SPACE.exec(scalar.source ?? '')) || [];
      if (odd)
        problems.push(
          `${name}:${lineAt(scalar)}: has the invisible character ${codePointOf(odd)} where a plain space belongs`,
        );
      // An id such as 012345 or 1e10 must stay as it was typed. Other plugins' metadata keeps YAML's types.
      if (typeof scalar.value !== 'number' || String(scalar.value) === scalar.source) return;
      if (!parents.some((parent) => isPair(parent) && String(parent.key) === 'metadata')) scalar.value = scalar.source;
    },
  });
  if (problems.length > 0) throw new InputError(problems);

  const pairsByKey = new WeakMap<object, Map<string, { key: unknown; value: unknown }>>();
  function entryOf(node: unknown, step: PropertyKey) {
    if (isSeq(node)) return { key: node.items[Number(step)], value: node.items[Number(step)] };
    if (!isMap(node)) return undefined;
    const pairs = pairsByKey.get(node) ?? new Map(node.items.map((pair) => [String(pair.key), pair]));
    pairsByKey.set(node, pairs);
    return pairs.get(String(step));
  }

  function lineOf(path: readonly PropertyKey[]): number {
    let found: { key: unknown; value: unknown } = { key: document.contents, value: document.contents };
    for (const step of path) {
      const entry = isScalar(found.value) ? undefined : entryOf(found.value, step);
      if (!entry?.key) break;
      found = entry;
    }
    return lineAt(found.key);
  }

  try {
    return { value: document.toJS({ maxAliasCount: MOST_ALIAS_USES }), lineOf };
  } catch (error) {
    throw new InputError(`${name}: not valid YAML (${messageOf(error).replace(/:.*/s, '')})`);
  }
}
