import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { InputError } from './input-error.ts';
import { quote } from './quote.ts';

const DEEPEST = 128;

/** Text that `JSON.stringify` would write again has no key twice. It saves the slow look for each line of an export. */
function asWrittenByProgram(source: string): unknown {
  if (source.split(/[[{]/, DEEPEST + 2).length > DEEPEST + 1) return undefined;
  try {
    const value: unknown = JSON.parse(source);
    return JSON.stringify(value) === source ? value : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Parses JSON that a person may have edited. A repeated key is an error, since one of its values would be lost.
 * Errors give a line but never its text, which may hold a secret.
 */
export function parseJson(source: string, locate: (line: number) => string): unknown {
  const plain = asWrittenByProgram(source);
  if (plain !== undefined) return plain;

  const keys: (Set<string> | undefined)[] = [];
  const refuse = (line: number, problem: string) => new InputError(`${locate(line + 1)}${problem}`);
  const enter = (line: number, members?: Set<string>) => {
    if (keys.push(members) > DEEPEST) throw refuse(line, `nested deeper than ${DEEPEST}`);
  };
  visit(
    source,
    {
      onObjectBegin: (_offset, _length, line) => enter(line, new Set()),
      onArrayBegin: (_offset, _length, line) => enter(line),
      onObjectEnd: () => void keys.pop(),
      onArrayEnd: () => void keys.pop(),
      onObjectProperty(key, _offset, _length, line) {
        if (keys.at(-1)?.has(key)) throw refuse(line, `the key ${quote(key)} appears twice`);
        keys.at(-1)?.add(key);
      },
      onError(code: ParseErrorCode, _offset, _length, line) {
        throw refuse(
          line,
          `not valid JSON (${printParseErrorCode(code)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase()})`,
        );
      },
    },
    { disallowComments: true },
  );
  try {
    return JSON.parse(source);
  } catch {
    throw refuse(0, 'not valid JSON');
  }
}
