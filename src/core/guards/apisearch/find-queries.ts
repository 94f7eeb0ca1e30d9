import { isUtf8 } from 'node:buffer';
import { isRecord } from '../../../input/lenient.ts';
import { phpName, valueOfParameter } from '../../request/parameters.ts';
import type { Target } from '../../request/target.ts';
import { Unreadable } from '../guard.ts';

/** PHP drops parameters past its 1,000th, and would then run something else than we read. */
const MOST_PARAMETERS = 500;

/**
 * Every query that Apisearch might take from a request. It runs one of them, by rules that differ between routes and
 * depend on whether a proxy kept the body of a GET. Judging them all is right in every case.
 */
export function findQueries(target: Target, body: Buffer): Record<string, unknown>[] {
  if (target.parameters.length > MOST_PARAMETERS)
    throw new Unreadable(`the URL has over ${MOST_PARAMETERS} parameters`);
  if (!isUtf8(body)) throw new Unreadable('the body is not plain UTF-8 JSON');
  const documents = [
    parse(body.toString(), 'the body'),
    parse(soleParameter(target, 'query') ?? '', 'the query parameter'),
  ];
  return documents.filter(isRecord);
}

/** The value that PHP files under `name`, provided that there is no doubt about it. */
export function soleParameter(target: Target, name: string): string | undefined {
  const [first, second] = target.parameters.filter((parameter) => phpName(parameter) === name);
  if (first === undefined) return undefined;
  if (second !== undefined || first.name !== name) {
    throw new Unreadable(`the ${name} parameter is given twice, or under another spelling`);
  }
  return valueOfParameter(first);
}

function parse(json: string, where: string): unknown {
  try {
    return json.trim() === '' ? undefined : JSON.parse(json);
  } catch {
    throw new Unreadable(`${where} is not valid JSON`);
  }
}
