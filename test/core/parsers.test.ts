import { parse as parseQuery } from 'node:querystring';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileGlob, matchesGlob } from '../../src/core/fields/glob.ts';
import { phpName, valueOfParameter } from '../../src/core/request/parameters.ts';
import { rereader, segmentsOf } from '../../src/core/request/path-readings.ts';
import { split } from '../../src/core/request/split.ts';
import { parseTarget, withoutParameters } from '../../src/core/request/target.ts';
import { admitsRequest, parseEndpoint } from '../../src/core/token/endpoint.ts';
import { compileLimits, parseLimit, storedLimit } from '../../src/core/token/limit.ts';
import { admitsSite, parseAnySite, parseReferrerPattern, parseSite } from '../../src/core/token/referrer.ts';
import { InputError } from '../../src/input/input-error.ts';
import { parseDuration } from '../../src/input/time.ts';
import { SEED } from '../support/versions.ts';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 2000 });
const madeOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((list) => list.join(''));

/** The result, or nothing if the input is refused. Any other error is a crash, and fails the test. */
function orRefused(parse, source) {
  try {
    return parse(source);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return undefined;
  }
}

it('a glob matches what its regular expression matches', () => {
  holds(madeOf('a', 'b', '*'), madeOf('a', 'b'), (pattern, text) => {
    expect(matchesGlob(compileGlob(pattern), text)).toBe(new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text));
  });
});

it("a text is split as the language's own method splits it", () => {
  holds(madeOf('a', 'é', '&'), (text) => {
    expect(split(text, '&')).toEqual(text.split('&'));
  });
});

describe('limits', () => {
  it('every allowed spelling reads as its number and unit', () => {
    const multiplier = fc.constantFrom(['', 1], ['K', 1e3], ['k', 1e3], ['M', 1e6], ['MM', 1e9]);
    const unit = fc.constantFrom('', ...'sihdmySIHDY');
    holds(fc.nat(999_999), multiplier, unit, fc.constantFrom('', ' '), (count, [letters, factor], letter, gap) => {
      const rule = ['', count, letters, ...(letter ? ['/', letter] : []), ''].join(gap);
      expect(parseLimit(rule)).toEqual({ max: count * factor, unit: letter.toLowerCase() || 'life' });
    });
  });

  it('anything else is refused', () => {
    holds(madeOf(...'10KMms/.-e,', 'in'), (rule) => {
      expect(orRefused(parseLimit, rule) !== undefined).toBe(
        /^\d+(K|M|MM)?(\/([sm]|[mM]ins?))?$/.test(rule) && !/^0*1\d{7,}MM|^0*1\d{6}MM/.test(rule),
      );
    });
  });

  it.each([
    ['100/M', 'write 100/minute or 100/month'],
    ['1m', 'write 1M for millions, 1/minute or 1/month'],
    ['5K/da', 'write 5K/day'],
    ['2mm/y', 'write 2MM/y for billions or 2M/y for millions'],
    ['1000001MM', 'the largest is 1000000MM'],
  ])('%s is answered with: %s', (rule, advice) => {
    expect(() => parseLimit(rule)).toThrow(`"${rule}" is not a limit: ${advice}`);
  });

  it.each([
    ['60/min', '60/i'],
    ['10 per second', '10/s'],
    ['100 requests per minute', '100/i'],
    ['5 req/s', '5/s'],
    ['1000/Hour', '1000/h'],
    ['5K/days', '5K/d'],
    ['1M/month', '1M/m'],
    ['1M/mo', '1M/m'],
    ['2/yr', '2/y'],
    ['9/lifetime', '9'],
    ['10 / S', '10 / S'],
  ])('%s is stored as %s', (rule, stored) => {
    expect([storedLimit(rule), parseLimit(rule)]).toEqual([stored, parseLimit(stored)]);
  });

  it('of two rules for one unit, the lower holds', () => {
    expect(compileLimits(['1K', '9/s', '3/s'])).toEqual([
      { unit: 's', max: 3 },
      { unit: 'life', max: 1000 },
    ]);
  });
});

describe('referrers', () => {
  const admits = (pattern, url) => {
    const site = parseSite(url);
    return site !== undefined && admitsSite(parseReferrerPattern(pattern), site);
  };

  it.each([
    ['shop.example', 'https://shop.example/', true],
    ['shop.example', 'https://www.shop.example/', false],
    ['*.shop.example', 'https://a.b.shop.example', true],
    ['*.shop.example', 'https://shop.example', false],
    ['*.shop.example', 'https://evilshop.example', false],
    ['https://shop.example', 'http://shop.example', false],
    ['https://shop.example/', 'https://shop.example/cart', true],
    ['shop.example:443', 'https://shop.example', true],
    ['shop.example:8443', 'https://shop.example', false],
    ['Bücher.example.', 'https://xn--bcher-kva.example', true],
    ['shop.example/größe/*', 'https://shop.example/gr%C3%B6%C3%9Fe/a/b?c', true],
    ['shop.example/cart/*', 'https://shop.example/cart/../admin', false],
    ['shop.example/*/cart', 'https://shop.example/,https://evil.test/cart', false],
    ['[::1]:3000', 'http://[::1]:3000/', true],
    ['android-app://com.Shop.app', 'android-app://com.Shop.app/', true],
    ['*', 'https://anything.test', true],
  ])('%s against %s is %s', (pattern, url, expected) => {
    expect(admits(pattern, url)).toBe(expected);
  });

  it.each(['shop.example*', '*shop.example', 'shop.example.*', 'www*.shop.example'])(
    '%s is refused with the safe spelling',
    (pattern) => {
      expect(() => parseReferrerPattern(pattern)).toThrow(
        'write "shop.example", and "*.shop.example" for names below it',
      );
    },
  );

  it.each(['https://shop-*-team.vercel.app', '*-team.vercel.app', 'a.*.shop.example'])(
    '%s has no safe spelling, and is told why',
    (pattern) => {
      expect(() => parseReferrerPattern(pattern)).toThrow(
        /anyone could register a name that fits it, so list each host in full$/,
      );
    },
  );

  it.each([
    '*.com',
    'a.example, b.example',
    'shop.example?x',
    'me@shop.example',
    'shop.example:99999',
    '*.10.0.0.1',
    '/cart',
  ])('%s is refused', (pattern) => {
    expect(() => parseReferrerPattern(pattern)).toThrow('is not a referrer pattern');
  });

  it('a host too long to be real is refused before any work is spent on it', () => {
    expect(parseSite(`https://${'好'.repeat(19_000)}`)).toBeUndefined();
    expect(() => parseReferrerPattern('*.'.repeat(1000))).toThrow('its host is longer than 255 characters');
  });

  it('the short way of reading a usual URL agrees with the URL parser', () => {
    const labels = madeOf('shop.', 'a-1.', 'xn--', 'xn--bcher-kva.', '-', '0x1.', '7', '.', 'A', 'é');
    const host = fc.oneof(labels, fc.constantFrom('shop.', 'www.shop-1.', 'xn--a.', '1.2.3.', '-.'));
    const ending = fc.constantFrom('example', 'example', 'example.', 'example:443', 'x', '4', '0x', 'a@b');
    const rest = madeOf('/', '/a', '/a', '/b.c', '.', '..', '~', '%2e', '?', '#', '\\', ' ', '\n', ',https://a.b');
    holds(fc.constantFrom('http://', 'https://', 'HTTPS://'), host, ending, rest, (...parts) => {
      expect(parseSite(parts.join(''))).toEqual(parseAnySite(parts.join('')));
    });
  });

  it("no URL passes for a host that is not the pattern's", () => {
    holds(madeOf('shop.example', 'shop.example', 'evil.test', 'a', ...'./@:?#\\', '%2e'), (rest) => {
      const url = `https://${rest}`;
      // Spellings that only a forgiving parser reads, and that no browser sends, are refused.
      const host = URL.canParse(url) && !/^\/|^[^/?#]*\\/.test(rest) ? new URL(url).hostname : '';
      expect(admits('shop.example', url)).toBe(/^shop\.example\.?$/.test(host));
      expect(admits('*.shop.example', url)).toBe(/.\.shop\.example\.?$/.test(host));
    });
  });

  it('a pattern that is accepted never admits a foreign host, unless its host is a lone star', () => {
    holds(madeOf('shop.example', 'https://', ...'*./:'), (pattern) => {
      const parsed = orRefused(parseReferrerPattern, pattern);
      if (parsed === undefined || /^(.*:\/\/)?\*($|[:/])/.test(pattern)) return;
      for (const host of ['shop.example.evil.test', 'evilshop.example', 'evil.test'])
        expect(admits(pattern, `https://${host}/`)).toBe(false);
    });
  });
});

describe('paths and query strings', () => {
  it('what a server that decodes and tidies a path makes of it is among its readings', () => {
    holds(madeOf('a', '/', '/', '.', '%2e', '%2F', '%5c', '%61', ';', '\\'), (rest) => {
      const target = parseTarget(`/${rest}`);
      if (typeof target === 'string') return;
      const tidied = new URL(`http://host${decodeURIComponent(`/${rest}`)}`).pathname;
      const readings = [target.path, ...rereader([])(target.path)].map(segmentsOf);
      expect(readings).toContainEqual(tidied.split('/').filter(Boolean));
    });
  });

  it('a long path with many readings is given up', () => {
    expect(rereader([])(`/${'a;b//%2F\\%2541%00'.repeat(3000)}`)).toBeUndefined();
  });

  const anyQuery = madeOf('token', '%74oken', 'a', '=', '=', '&', '&', '+', '%', '%26', '%C3%A9', '"', '?');

  it("parameters read as Node's own parser reads them", () => {
    holds(anyQuery, (query) => {
      const ours = parseTarget(`/?${query}`).parameters.filter(({ raw }) => raw !== '');
      const grouped = {};
      for (const parameter of ours)
        grouped[parameter.name] = [...(grouped[parameter.name] ?? []), valueOfParameter(parameter)];
      expect(grouped).toEqual(
        Object.fromEntries(Object.entries(parseQuery(query)).map(([name, value]) => [name, [value].flat()])),
      );
    });
  });

  it('removing a parameter removes every spelling of it, and nothing else', () => {
    holds(anyQuery, (query) => {
      const kept = query.split('&').filter((part) => !/^(t|%74)oken(=|$)/.test(part));
      expect(withoutParameters(parseTarget(`/p?${query}`), ['token'])).toBe(
        kept.length > 0 ? `/p?${kept.join('&')}` : '/p',
      );
    });
  });

  it.each([
    ['query[a]', 'query'],
    ['  query', 'query'],
    ['query\0x', 'query'],
    ['app.id', 'app_id'],
    ['app[id', 'app_id'],
  ])('PHP files %j under %s', (name, expected) => {
    expect(phpName({ name })).toBe(expected);
  });
});

it.each([
  ['GET /orders/*', 'GET /orders/1/items', true],
  ['GET /orders/*', 'HEAD /orders/1', true],
  ['GET /orders/*', 'GET /orders', false],
  ['GET /orders/*', 'POST /orders/1', false],
  ['get /orders', 'GET /orders-archive', false],
  ['/users/*/name', 'PUT /users/1/name', true],
  ['/users/*/name', 'PUT /users/1/boss/name', false],
  ['GET /*', 'GET /', true],
])('the endpoint %s against %s is %s', (entry, line, expected) => {
  const [method, path] = line.split(' ');
  expect(admitsRequest(parseEndpoint(entry), [], method, parseTarget(path).segments)).toBe(expected);
});

it('durations are read, and "m" is not guessed at', () => {
  expect(['90', '15 minutes', ' 12 H', '30d', '1y'].map(parseDuration)).toEqual([
    90, 900, 43_200, 2_592_000, 31_536_000,
  ]);
  expect(() => parseDuration('3m')).toThrow('could be minutes or months; write 3min or 90d');
});
