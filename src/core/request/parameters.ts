import { before, split } from './split.ts';

export interface Parameter {
  name: string;
  /** As it was sent, `name=value`. Values are decoded only when needed, since a search query can be long. */
  raw: string;
}

/** Reads a query string, or the body of a form. */
export function parseParameters(text: string): Parameter[] {
  return split(text, '&').map((raw) => ({ name: decodeForm(before('=', raw)), raw }));
}

export function valueOfParameter({ raw }: Parameter): string {
  const mark = raw.indexOf('=');
  return mark < 0 ? '' : decodeForm(raw.slice(mark + 1));
}

/** The name under which PHP files a parameter: `query[a]` is `query`, and ` app.id` is `app_id`. */
export function phpName({ name }: Parameter): string {
  if (/^\w*$/.test(name)) return name;
  const visible = before('\0', name.replace(/^ +/, ''));
  const bracket = visible.indexOf('[');
  const base = bracket >= 0 && visible.includes(']', bracket) ? visible.slice(0, bracket) : visible;
  return base.replace(/[ .[]/g, '_');
}

/** As servers decode forms: `+` is a space, and a `%` that starts no escape is itself. */
function decodeForm(text: string): string {
  if (!/[%+]/.test(text)) return text;
  const spaced = text.replaceAll('+', ' ');
  // Escapes of ASCII alone, which is usual, cannot make the quick way throw.
  if (!/%(?![0-7][\da-f])/i.test(text)) return decodeURIComponent(spaced);
  return spaced.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
