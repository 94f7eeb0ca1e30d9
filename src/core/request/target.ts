import type { Parameter } from './parameters.ts';
import { parseParameters } from './parameters.ts';
import { hasDotSegment, segmentsOf } from './path-readings.ts';
import { before } from './split.ts';

/** A request's path and query string. */
export interface Target {
  path: string;
  /** Decoded, and without the empty one that a trailing slash leaves. */
  segments: string[];
  parameters: Parameter[];
}

/** Reads a request target, or says why it cannot be judged. */
export function parseTarget(target: string): Target | string {
  if (target[0] !== '/') return 'The path must start with a slash.';
  if (/[#\ufffd]/.test(target)) return 'The URL must be UTF-8 text without a fragment.';
  const path = before('?', target);
  if (hasDotSegment(path)) return 'The path must not hold a dot segment, in any spelling.';
  const parameters = path === target ? [] : parseParameters(target.slice(path.length + 1));
  return { path, segments: segmentsOf(path), parameters };
}

/** The target without the named parameters. Every other byte stays as it was. */
export function withoutParameters({ path, parameters }: Target, names: readonly string[]): string {
  const kept = parameters.filter(({ name }) => !names.includes(name));
  return kept.length > 0 ? `${path}?${kept.map(({ raw }) => raw).join('&')}` : path;
}
