import { InputError } from '../input/input-error.ts';
import { readText } from '../input/text.ts';

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/;
const QUOTED = /^(?:"([^"]*)"|'([^']*)')\s*(?:#.*)?$/;

/**
 * Reads `NAME=value` lines. Shells, Docker and dotenv disagree about escapes and `$`, so where they would, this refuses
 * the line instead of picking a side. Lines for other programs, as told by `isOurs`, are passed over.
 */
export function readEnvFile(path: string, isOurs: (name: string) => boolean): Record<string, string> {
  const values: Record<string, string> = {};
  const problems: string[] = [];

  for (const [i, line] of readText(path)
    .split('\n')
    .map((raw) => raw.trim())
    .entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const [, name, rest = ''] = ASSIGNMENT.exec(line) ?? [];
    const complain = (problem: string) => problems.push(`${path}:${i + 1}: ${problem}`);
    if (name === undefined) complain('expected NAME=value');
    if (name === undefined || !isOurs(name.toUpperCase())) continue;

    const [quoted, double, single] = QUOTED.exec(rest.trim()) ?? [];
    const value = double ?? single ?? rest.replace(/\s#.*/, '').trim();
    if (name !== name.toUpperCase()) complain(`write ${name} in capitals`);
    else if (!quoted && /^["'“”‘’]/.test(value)) complain(`${name} needs a matching pair of straight quotes, or none`);
    else if (single === undefined && /\$[\w{(]|\\/.test(value))
      complain(`${name} holds $ or \\, which are not expanded here; put it in 'single quotes'`);
    else if (name in values && values[name] !== value) complain(`${name} is set twice, to different values`);
    values[name] = value;
  }
  if (problems.length > 0) throw new InputError(problems);
  return values;
}
