// decK fills `${{ env "DECK_NAME" }}` in from the environment, and reads no variable without that prefix.

import { randomBytes } from 'node:crypto';
import { isRecord } from '../../../input/lenient.ts';
import { parseYaml, type YamlFile } from '../../../input/yaml.ts';

const EXPRESSION = /\$\{\{[^{}\n]*\}\}/g;
const VARIABLE =
  /^\$\{\{-?\s*env\s+\\?["`](DECK_\w*)\\?["`]\s*(?:\|\s*(?:toBool|toInt|toFloat|indent\s+\d+)\s*)*-?\}\}$/;

/** The variable that would have filled `text` in, had it been set. */
export function unsetVariableIn(text: string): string | undefined {
  return text.match(EXPRESSION)?.map((expression) => VARIABLE.exec(expression)?.[1])[0];
}

/**
 * Returns nothing unless the text has both keys and expressions. An expression that cannot be filled in stays as it is,
 * since most stand where an import does not look.
 */
export function parseDeckTemplate(source: string, name: string, environment: NodeJS.ProcessEnv): YamlFile | undefined {
  if (!source.includes('${{') || !/keyauth_credentials["']?\s*:/.test(source)) return undefined;
  // An expression is not YAML, and a value must not become YAML. So a word holds its place while the text is parsed.
  const mark = `deck${randomBytes(8).toString('hex')}`;
  const marks = new RegExp(`${mark}_(\\d+)_`, 'g');
  const values: string[] = [];
  const marked = source.replace(EXPRESSION, (expression) => {
    const [, variable] = VARIABLE.exec(expression) ?? [];
    return `${mark}_${values.push((variable && environment[variable]) ?? expression) - 1}_`;
  });

  const file = parseYaml(marked, name);
  // An alias makes one object stand in many places, or even inside itself.
  const objects = new Set([file.value]);
  for (const object of objects) {
    if (!isRecord(object) && !Array.isArray(object)) continue;
    for (const [key, value] of Object.entries(object)) {
      if (typeof value !== 'string') objects.add(value);
      else
        Reflect.set(
          object,
          key,
          value.replace(marks, (_, i) => values[Number(i)] ?? ''),
        );
    }
  }
  return file;
}
