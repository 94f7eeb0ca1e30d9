import { joinHeaders } from '../http/request.ts';
import type { HeaderMap } from './protos.ts';

/** `latin1` keeps every byte, for values that are to be sent back. */
export function readHeaderMap(map: HeaderMap | undefined, encoding: 'utf8' | 'latin1'): Map<string, string> {
  return joinHeaders(
    (map?.headers ?? []).map(({ key = '', value = '', rawValue }) => [key, rawValue?.toString(encoding) ?? value]),
  );
}
