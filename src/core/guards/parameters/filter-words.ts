// The words and signs of the common filter languages: OData, SCIM, Meilisearch, Lucene, RSQL, CEL and their like.

const END = '(?![\\p{L}\\p{M}\\p{N}_$@*.-])';
const anyOf = (...patterns: string[]) => new RegExp(patterns.join('|'), 'iuy');
const words = (list: string) => `(?:${list.replaceAll(' ', '\\s+')})${END}`;

export const COMPARISON = anyOf(
  '=(?:gt|ge|lt|le|in|out)=',
  '[=!]=~?|=~|!~|<>|[<>]=?|[=~]',
  words('eq|ne|gt|ge|lt|le|has|co|sw|ew|to|(?:not )?(?:in|i?like|between|contains|starts with)'),
);
export const TEST = anyOf(words('is (?:not )?(?:null|empty)|(?:not )?exists|pr'));
export const JOINER = anyOf('&&|\\|\\||[;+*/-]', words('and|or|add|sub|mul|divby|div|mod'));
export const PREFIX = anyOf('!(?![=~])|[-+](?!\\d)', words('not'));
export const CONSTANT = anyOf(words('true|false|null'));
/** What ends the value after a colon in every language. */
export const END_OF_CLAUSE = /&&|\|\||(?<=\s)(?:AND|OR|NOT)(?=[\s(])/y;

/** A number, a date, a time or a GUID. */
export const NUMBER = anyOf(
  `(?:\\d{4}-\\d\\d-\\d\\d(?:T[\\d:.]+(?:Z|[-+][\\d:]+)?)?|\\d\\d:\\d\\d(?::[\\d.]+)?|[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}|[-+]?\\d+(?:\\.\\d+[mdf]?)?(?:e[-+]?\\d+)?)${END}`,
);
/** OData's `duration'P1D'`. */
export const TYPED_TEXT = /(?:duration|datetime(?:offset)?|time|guid|binary|geography|geometry)'[^'\\]*'/iy;

const LETTER = '[\\p{L}\\p{M}\\p{N}_$@*.-]|\\[\\d+\\]';
export const NAME = new RegExp(`(?:${LETTER})+`, 'uy');
/** In OData a slash leads into a field. Elsewhere it divides. */
export const SLASHED_NAME = new RegExp(`(?:${LETTER}|/(?!(?:any|all)\\())+`, 'uy');
export const COLUMN = /^[\d_]*\p{L}[\p{L}\p{M}\p{N}_. ]*$/u;
export const LAMBDA = /\/(?:any|all)\(\s*(?:(\w+)\s*:)?/y;

/** A backslash before a quote ends the text in some languages, and not in others. Such text does not match. */
export const QUOTED = /'(?:[^'\\]|\\[^'"`]|'')*'|"(?:[^"\\]|\\[^'"`])*"|`[^`\\]*`/y;
export const QUOTED_WITH_ESCAPES = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy;

/** These read nothing but their arguments, and take no field's name in quotes after the first. */
export const FUNCTIONS = new Set(
  `contains startswith endswith substringof matchespattern indexof substring length tolower toupper trim concat lower upper size
   year month day hour minute second date time now round floor ceiling abs geo.distance geo.intersects
   and or not eq ne gt ge lt le in out like equals lessthan lessorequal greaterthan greaterorequal any has`.split(
    /\s+/,
  ),
);

/** CEL's, as in `title.startsWith("a")` and `tags.exists(t, t == "a")`. */
export const METHOD = /^(.+)\.(?:startsWith|endsWith|contains|matches|size|(exists|exists_one|all))$/;
export const VARIABLE = /(\w+)\s*,/y;
