import { joinHeaders } from '../http/request.ts';
import type { HeaderMap } from './protos.ts';

export function headerPairs(map: HeaderMap | undefined, encoding: 'utf8' | 'latin1'): [name: string, value: string][] {
  return (map?.headers ?? []).map(({ key = '', value = '', rawValue }) => [key, rawValue?.toString(encoding) ?? value]);
}

export function readHeaderMap(map: HeaderMap | undefined): Map<string, string> {
  return joinHeaders(headerPairs(map, 'utf8'));
}
