/** As `text.split(mark)` for a mark of one character. That leaves compiled code for V8's runtime, at thrice the cost. */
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
