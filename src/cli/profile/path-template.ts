// Spells an OpenAPI path as a profile does, and ranks it.

import { unescape as unescapeText } from 'node:querystring';

/** `{proxy+}`, `{+path}`, `{*path}`, `{path*}`, `{path=**}` or `{path:.*}`. */
const ALL_THE_REST = /\/(\*\*?|\{([+*][^{}]*|[^{}:=]+([+*]|=\*\*|:\s*\.[*+]|:path))\})$/;

/** `{app}` and `{index}` would be held against the token. */
function parameter(spelled: string): string {
  const name = spelled.replace(/[:=].*/s, '').replace(/\W/g, '_') || 'value';
  return `{${name === 'app' || name === 'index' ? `${name}_id` : name}}`;
}

// One of Google's resource names spans several segments. Its form is in the path, as in `{name=shops/*/jobs/*}`, or in
// the parameter's pattern, as in `shops/[^/]+/jobs/[^/]+`.
function withResourceNames(path: string, patterns: ReadonlyMap<string, string>): string {
  return path.replace(/\{([^{}=]+)(?:=([^{}]+))?\}/g, (whole, name: string, inPath: string | undefined) => {
    const inPattern = patterns
      .get(name)
      ?.replace(/^\^|\$$/g, '')
      .replaceAll('[^/]+', '*')
      .replace(/\/\.[+*]$/, '/**');
    const steps = (inPath ?? (inPattern?.includes('/') ? inPattern : '')).split('/');
    if (!steps.every((step) => /^([\w-]+|\*\*?)$/.test(step))) return whole;
    return steps.map((step) => (step === '*' ? `{${name}}` : step)).join('/');
  });
}

/** `patterns` are those of its parameters, by name. Nothing is returned where a profile cannot spell it. */
export function patternOf(template: string, patterns: ReadonlyMap<string, string>): string | undefined {
  // Some files tell operations apart by a query or a fragment, which no route can.
  const path = withResourceNames(template.replace(/\{[?&][^{}]*\}|[?#][^{}]*(\{[^{}]*\}[^{}]*)*$/g, ''), patterns);
  const fixed = path.replace(ALL_THE_REST, '');
  if (/\{[^{}]*=[^{}]*\*\*|\{\+/.test(fixed)) return undefined;
  const pattern = fixed
    .replace(/(?<=\/):(\w+)/g, '{$1}')
    .replace(/(?:\{([^{}]*)\})+/g, (_, name: string) => parameter(name))
    .replace(/(%[\da-f]{2})+/gi, (run) => (/%(2f|2a|7b|7d)/i.test(run) ? run : unescapeText(run)));
  const whole = fixed === path ? pattern : `${pattern}/*`;
  const isSpelled = whole.startsWith('/') && !/\/[/:]|[\s*?#%{}]/.test(pattern.replace(/\{\w+\}/g, 'x'));
  return isSpelled ? whole : undefined;
}

/** Two paths of one shape fit the same requests. */
export const shapeOf = (pattern: string) => pattern.replace(/\{\w+\}/g, '{}').replace(/\/$/, '');

function ranksOf(pattern: string): number[] {
  return shapeOf(pattern)
    .split('/')
    .map((segment) => {
      const text = segment.replaceAll('{}', '');
      if (text === segment) return segment === '*' ? 2 : 0;
      return 1 / (1 + text.length);
    });
}

/** Segment by segment: plain text, then text beside a parameter with the most text first, then a parameter, then `*`. */
export function narrowestFirst(a: string, b: string): number {
  const [ofA, ofB] = [ranksOf(a), ranksOf(b)];
  return ofA.map((rank, i) => rank - (ofB[i] ?? rank)).find(Boolean) ?? ofA.length - ofB.length;
}
