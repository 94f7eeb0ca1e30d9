// Release 0.2 passes over a key that it does not know, and would admit more than the rule allows. So a token or a plan
// with a newer rule is stored with an address that is none. That release then answers with a fault, and can still revoke it.
// It also drops such a key when it rotates or suspends a token, so the mark repeats the rule.

import { isRecord } from '../../input/lenient.ts';

const MARK = 'needs-tollgate-0.3:apis=';

interface Marked {
  apis?: string[] | undefined;
  ips?: string[] | undefined;
}

export function storedJson(document: Marked): string {
  if (!document.apis?.length) return JSON.stringify(document);
  return JSON.stringify({ ...document, ips: [...(document.ips ?? []), MARK + document.apis.join('+')] });
}

/** For what is stored, and for what release 0.2 has listed or exported. */
export function withoutReleaseMark<Document>(document: Document): Document {
  if (!isRecord(document) || !Array.isArray(document.ips)) return document;
  const mark: unknown = document.ips.find((entry) => String(entry).startsWith(MARK));
  if (mark === undefined) return document;
  const { ips, ...rest } = document;
  const others = ips.filter((entry) => entry !== mark);
  const apis = document.apis ?? String(mark).slice(MARK.length).split('+');
  return { ...rest, apis, ...(others.length > 0 && { ips: others }) } as Document;
}

export const fromStoredJson = <Document extends Marked>(json: string): Document => withoutReleaseMark(JSON.parse(json));
