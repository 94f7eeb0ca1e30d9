/** For a mark of one character. The language's own `split` calls into V8's runtime, which is slow for short texts. */
export function split(text: string, mark: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let end = text.indexOf(mark); end >= 0; end = text.indexOf(mark, start)) {
    parts.push(text.slice(start, end));
    start = end + 1;
  }
  parts.push(text.slice(start));
  return parts;
}

export function before(mark: string, text: string): string {
  const end = text.indexOf(mark);
  return end < 0 ? text : text.slice(0, end);
}
