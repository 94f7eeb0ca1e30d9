// Many frameworks let a request name another method than its own, in a header or in a `_method` field.

import { createScanner } from 'jsonc-parser';
import { parseParameters, phpName, valueOfParameter } from './parameters.ts';
import type { HttpRequest } from './request.ts';
import type { Target } from './target.ts';

export const METHOD_HEADERS = ['x-http-method-override', 'x-http-method', 'x-method-override'];

/** What a `_method` that we cannot see might say. */
const USUAL_OVERRIDES = ['GET', 'PUT', 'PATCH', 'DELETE'];

/** The other methods as which the API might run this request. */
export function overridingMethods(request: HttpRequest, target: Target): string[] {
  const named = METHOD_HEADERS.flatMap((name) => request.headers.get(name)?.split(',') ?? []);
  if (request.method === 'POST') named.push(...methodsAmong(target.parameters), ...methodsInBody(request));
  if (named.length === 0) return named;
  const methods = named.map((method) => method.trim().toUpperCase());
  return [...new Set(methods)].filter((method) => method !== '' && method !== request.method);
}

function methodsAmong(parameters: Target['parameters']): string[] {
  return parameters.filter((each) => phpName(each).toLowerCase() === '_method').map(valueOfParameter);
}

function methodsInBody({ headers, body, unseen }: HttpRequest): string[] {
  if (body.length === 0) return [];
  // Servers take a body without a type for a form.
  const type = headers.get('content-type')?.toLowerCase() ?? '';
  const text = body.toString('latin1');
  if (type.includes('multipart/')) return methodsInParts(text);
  if (type.includes('json')) return methodsInJson(text);
  if (type !== '' && !type.includes('urlencoded')) return [];

  const isHidden = type !== '' && (unseen || (headers.get('content-encoding') ?? 'identity') !== 'identity');
  // Older servers also end a field at a semicolon.
  return [...methodsAmong(parseParameters(text.replaceAll(';', '&'))), ...(isHidden ? USUAL_OVERRIDES : [])];
}

/** Parsers differ on quoting and on what ends a line, so this takes any part whose headers could name the field. */
function methodsInParts(text: string): string[] {
  const naming = /(?<!file)name\*?\s{0,8}=\s{0,8}["']?(?:[\w-]{1,16}'')?([^\r\n"';]{7,64})/gi;
  const named = [...text.matchAll(naming)].filter(
    ([, name = '']) => methodsAmong(parseParameters(name.replaceAll('\\', '').trim())).length > 0,
  );
  // More than a few are refused anyway.
  return named
    .slice(0, 8)
    .flatMap(({ index }) => /\n\r?\n([^\r\n]{0,64})/.exec(text.slice(index))?.[1] ?? USUAL_OVERRIDES);
}

/** Laravel reads the field from JSON too. A scanner copes with a body that was cut short, or nested without end. */
function methodsInJson(text: string): string[] {
  if (!/_method|\\u00/i.test(text)) return [];
  const scanner = createScanner(text, true);
  const methods: string[] = [];
  let depth = 0;
  let isNext = false;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const first = text[scanner.getTokenOffset()];
    if (first === '{') depth++;
    if (first === '}') depth--;
    // Of a list, servers take the first.
    if (first === ',') isNext = false;
    if (first !== '"' || depth !== 1) continue;
    if (isNext) methods.push(scanner.getTokenValue());
    else isNext = scanner.getTokenValue().toLowerCase() === '_method';
  }
  return methods;
}
