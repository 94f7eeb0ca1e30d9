// Release 0.2 passes over a key that it does not know, and would admit more than the rule allows. So a token or a plan
// with a newer rule is stored with an address that is none. That release then answers with a fault, and can still revoke it.

export const RELEASE_MARK = 'needs-tollgate-0.3';

interface Marked {
  apis?: string[] | undefined;
  ips?: string[] | undefined;
}

export function storedJson(document: Marked): string {
  if (!document.apis?.length) return JSON.stringify(document);
  return JSON.stringify({ ...document, ips: [...(document.ips ?? []), RELEASE_MARK] });
}

export function fromStoredJson<Document extends Marked>(json: string): Document {
  const document: Document = JSON.parse(json);
  if (document.ips?.at(-1) !== RELEASE_MARK) return document;
  document.ips.pop();
  if (document.ips.length === 0) delete document.ips;
  return document;
}
