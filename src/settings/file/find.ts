import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { isRecord } from '../../input/lenient.ts';
import { likelyMeant } from '../../input/spelling.ts';
import { isReadOnce, readText } from '../../input/text.ts';
import { parseYaml } from '../../input/yaml.ts';
import { FILE_KEYS } from './schema.ts';

export const USUAL_FILE = 'tollgate.yaml';

/** The path of the config file, if there is one. `named` is what a flag or a variable says. */
export function findConfigFile(named: string | undefined): string | undefined {
  if (named !== undefined) return isReadOnce(named) ? named : resolve(named);
  return existsSync(USUAL_FILE) && !isOfAnotherKind(readText(USUAL_FILE)) ? resolve(USUAL_FILE) : undefined;
}

/** That name may also hold a profile, Envoy's config or a mesh's objects, or be empty while one of them is printed into it. */
function isOfAnotherKind(source: string): boolean {
  if (source === '' || /^apiVersion:/m.test(source)) return true;
  try {
    const { value } = parseYaml(source, USUAL_FILE);
    return isRecord(value) && !Object.keys(value).some((key) => likelyMeant(key, [...FILE_KEYS, 'api', 'upstream']));
  } catch {
    // Whoever reads it next says what is wrong.
    return false;
  }
}
