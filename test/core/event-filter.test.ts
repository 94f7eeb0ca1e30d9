import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventFilter } from '../../src/core/fields/event-filter.ts';
import { replyScope } from '../../src/core/fields/reply-scope.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { SEED } from '../support/versions.ts';

const scope = replyScope({ allow: [], deny: ['cost', '*.cost'] }, loadProfile('generic').reply);

/** What a browser makes of a stream, by the HTML standard. */
function eventsIn(stream) {
  const blocks = stream
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .split('\n\n')
    .slice(0, -1);
  return blocks.map((block) => {
    const fields = block.split('\n').map((line) => /^([^:]*):? ?(.*)$/s.exec(line).slice(1));
    const values = (name) => fields.filter(([field]) => field === name).map(([, value]) => value);
    return {
      comments: values('').filter(Boolean),
      event: values('event'),
      id: values('id'),
      retry: values('retry'),
      data: values('data').join('\n'),
    };
  });
}

const withoutCost = (data) =>
  /^(\[DONE\])?$/.test(data) ? data : JSON.parse(data, (key, value) => (key === 'cost' ? undefined : value));
const parsed = (data) => (/^(\[DONE\])?$/.test(data) ? data : JSON.parse(data));

const json = fc.anything({
  key: fc.constantFrom('cost', 'title', 'é'),
  values: [fc.constantFrom(1.5, null, 'a\nb', '😀 data: x', '\u2028')],
  maxDepth: 3,
});
const data = fc.oneof(
  fc.constantFrom('[DONE]', ''),
  fc.tuple(json, fc.constantFrom(0, 1)).map(([value, indent]) => JSON.stringify(value, null, indent)),
);
const event = fc
  .tuple(
    fc.subarray([': ping', 'event: update', 'id: 7', 'retry: 100', 'cost: 41.27']),
    data,
    fc.constantFrom('data: ', 'data:'),
    fc.subarray([': after', 'id']),
  )
  .map(([before, text, start, after]) => [...before, ...text.split('\n').map((line) => start + line), ...after, '']);

it('for any split into chunks, each event leaves filtered with its last byte', () => {
  const property = fc.property(
    fc.array(event, { maxLength: 5 }),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    fc.array(fc.nat(12), { minLength: 1 }),
    (events, ending, hasBom, sizes) => {
      const stream = Buffer.from(
        (hasBom ? '\ufeff' : '') +
          events
            .flat()
            .map((line) => line + ending)
            .join(''),
      );
      const filter = new EventFilter(scope);
      let output = '';
      for (let at = 0, i = 0; at < stream.length; i++) {
        const end = at + sizes[i % sizes.length] + (i % 2);
        output += Buffer.concat([...filter.write(stream.subarray(at, end))]);
        at = end;
        expect(eventsIn(output).length).toBe(eventsIn(stream.toString('utf8', 0, at)).length);
      }
      expect([filter.end().length, output.includes('cost')]).toEqual([0, false]);
      expect(eventsIn(output).map((each) => ({ ...each, data: parsed(each.data) }))).toEqual(
        eventsIn(String(stream)).map((each) => ({ ...each, data: withoutCost(each.data) })),
      );
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

it('a comment leaves without waiting for a blank line', () => {
  expect(String([...new EventFilter(scope).write(Buffer.from(': ping\n'))])).toBe(': ping\n');
});

it('an event that the stream ends in is filtered too', () => {
  const filter = new EventFilter(scope);
  expect([[...filter.write(Buffer.from('data: {"a":1,"cost":2}'))], String(filter.end())]).toEqual([
    [],
    'data: {"a":1}\n',
  ]);
});

it.each([
  ['data: cost is 41.27\n\n', 'not valid JSON'],
  ['data: {"a":1}\ndata: {"cost":2}\n\n', 'not valid JSON'],
  [`data: "${'x'.repeat(8 << 20)}`, 'an event is longer than 8 MiB'],
])('bad event %# ends the stream, after the events before it', (bad, message) => {
  const pieces = new EventFilter(scope).write(Buffer.from(`data: 1\n\n${bad}`));
  expect(String(pieces.next().value)).toBe('data: 1\n\n');
  expect(() => pieces.next()).toThrow(message);
});
