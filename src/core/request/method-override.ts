// Many frameworks let a request name another method than its own, in a header or in a `_method` field.

import { createScanner } from 'jsonc-parser';
import { parseParameters, phpName, valueOfParameter } from './parameters.ts';
import type { HttpRequest } from './request.ts';
import type { Target } from './target.ts';

export const METHOD_HEADERS = ['x-http-method-override', 'x-http-method', 'x-method-override'];

/** What a `_method` that we cannot see might say. */
const USUAL_OVERRIDES = ['GET', 'PUT', 'PATCH', 'DELETE'];

/** The other methods that the request names. The API might run it as any of them. */
export function overridingMethods(request: HttpRequest, target: Target): string[] {
  if (request.method !== 'POST' && !METHOD_HEADERS.some((name) => request.headers.has(name))) return [];
  const named = METHOD_HEADERS.flatMap((name) => request.headers.get(name)?.split(',') ?? []);
  const all =
    request.method === 'POST' ? [...named, ...methodsAmong(target.parameters), ...methodsInBody(request)] : named;
  const methods = all.map((method) => method.trim().toUpperCase());
  return [...new Set(methods)].filter((method) => method !== '' && method !== request.method);
}

/** The methods that a form may name where we cannot see it: past what the proxy sent, or under compression. */
export function unseenMethods({ method, headers, body, unseen }: HttpRequest): string[] {
  if (method !== 'POST' || body.length === 0) return [];
  const type = headers.get('content-type')?.toLowerCase();
  // Servers take a body without a type for a form, but it is more often a file.
  const isForm = type ? type.includes('urlencoded') : /^[\w%.[\]-]*[=&]/.test(body.toString('latin1', 0, 256));
  return isForm && (unseen || (headers.get('content-encoding') ?? 'identity') !== 'identity') ? USUAL_OVERRIDES : [];
}

function methodsAmong(parameters: Target['parameters']): string[] {
  return parameters.filter((each) => phpName(each).toLowerCase() === '_method').map(valueOfParameter);
}

/** Servers look for different words in a content type, so the body is read in each way that it could mean. */
function methodsInBody({ headers, body }: HttpRequest): string[] {
  if (body.length === 0) return [];
  const type = headers.get('content-type')?.toLowerCase() ?? '';
  const text = body.toString('latin1');
  // Older servers also end a field at a semicolon.
  const asForm = () => methodsAmong(parseParameters(text.replaceAll(';', '&')));
  return [
    ...(type.includes('multipart/') ? methodsInParts(text) : []),
    ...(type.includes('json') ? methodsInJson(text) : []),
    ...(/^\s*(;|$)|urlencoded/.test(type) ? asForm() : []),
  ];
}

/** Parsers differ on quoting and on boundaries, so this takes whatever follows a header that could name the field. */
function methodsInParts(text: string): string[] {
  const blocks = text.split(/\n\r?\n/);
  return blocks.flatMap((block, i) => {
    const lines = block
      .replace(/\r?\n[ \t]/g, ' ')
      .split('\n')
      .filter((line) => /content-(disposition|id)\s*:/i.test(line));
    const words = lines.flatMap((line) =>
      line
        .replace(/filename\*?=\s*("[^"]*"|[^;]*)/gi, '')
        .replaceAll('\\', '')
        .split(/[=:;"'\r]/),
    );
    const namesIt = words.some((word) => methodsAmong(parseParameters(word.trimEnd())).length > 0);
    return namesIt ? (blocks[i + 1]?.split(/[\r\n]/, 1) ?? USUAL_OVERRIDES) : [];
  });
}

/** Laravel reads the field from JSON too. A scanner copes with a body that was cut short, or nested without end. */
function methodsInJson(text: string): string[] {
  if (!/_method|\\u00/i.test(text) || /^\s*\[/.test(text)) return [];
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
