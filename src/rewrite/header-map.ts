import type { HeaderMap } from '../envoy/protos.ts';
import { joinHeaders } from '../http/request.ts';

/** As Latin-1, which keeps every byte of a value that is to be sent back. */
export function readHeaderMap(map: HeaderMap | undefined): Map<string, string> {
  return joinHeaders(
    (map?.headers ?? []).map(({ key = '', value = '', rawValue }) => [key, rawValue?.toString('latin1') ?? value]),
  );
}
