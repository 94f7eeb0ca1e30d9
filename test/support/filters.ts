// Filters that use a given field, in the languages that APIs speak.
import fc from 'fast-check';

/** Names that are also keywords, or that some language must quote. */
export const ODD_FIELDS = ['to', 'has', 'unitCost', 'unit_cost', 'größe', '3d'];

/** Each has its ways to join clauses, clauses on visible fields, and clauses on `§`. */
const LANGUAGES = {
  OData: {
    joins: [' and ', ' or ', ' AND not ', '\tor\t'],
    others: ["title eq 'a'", "title eq 'it''s'", "contains(title,'b')", 'price ge 1', "title ne '\\'", "title eq '\"'"],
    uses: [
      ...['§ gt 20', '§ GT 20', '20 lt §', 'price gt §', 'price add § gt 1', '-§ lt 0', 'not §', '§', '§ in (1,2)'],
      ...["contains(§,'2')", 'contains(title,§)', "startswith(tolower(§),'a')", 'round(§) eq 5', 'price in (§)'],
      ...['supplier/§ gt 1', '$it/§ gt 1', 'variants/any(v: v/§ gt 1)', 'variants/any(v:§ gt 1)', '§/any()'],
      ...['§/$count gt 1', 'cast(§,Edm.String) eq title', "substringof('a',§)", "substringof(§,'a')"],
    ],
  },
  SCIM: {
    joins: [' and ', ' or '],
    others: ['title eq "a"', 'title pr'],
    uses: ['§ pr', 'urn:shop:2.0:Product:§ gt 5', 'Product:§ gt 5', 'urn:x:§ pr', 'variants[§ gt 5]'],
  },
  SQL: {
    joins: [' AND ', ' or ', ' OR\n', '/**/OR/**/'],
    others: ["title = 'a'", "title LIKE '%a%'", 'price BETWEEN 1 AND 2', "title = 'a\\'", "title <> ''''"],
    uses: [
      ...['§ > 20', 'price > §', 'price=§', '"§" > 1', '`§`>1', '[§] > 1', 'price-§ > 0', 'price/§>1', 'price*§ > 1'],
      ...['§ IS NULL', '§ between 1 and 2', 'price IN (1, §)', 'abs(§) < 1', 'p.§ = 1', 'price > (§)', '1 < "§"'],
      ...['(SELECT § FROM t) > 1', 'CASE WHEN § > 1 THEN 1 END = 1', "title || § = 'a'", '§::text = title'],
    ],
  },
  Lucene: {
    joins: [' AND ', ' OR ', ' ', ' && ', ' -', ' +', ' NOT ', ' or ', '\n'],
    others: ['title:a', 'title:"a b"', 'title:(a OR b)', 'price:[1 TO 5]', "title:it's", 'title:`', 'title:a^2'],
    uses: ['§:>20', '§:[1 TO 5]', '§ : 5', 'supplier.§:5', '§:*', '(§:5)', '_exists_:§', '§ >= 5', '"§":5'],
  },
  Typesense: {
    joins: [' && ', '||', ' &&\t'],
    others: ['title:=a b', "title:'", 'title:"', 'title:=`a`', 'title:[a, b]', 'price:>5', 'title:a (b'],
    uses: ['§:>20', '§:=[1,2]', '§:!=5', '(§:5)', 'variants.{§:>5}', '$other(§:>5)', '§:[1..5]'],
  },
  Meilisearch: {
    joins: [' AND ', ' OR ', ' AND NOT '],
    others: ['title = "a\\""', "title = 'a\\\\'", 'tags IN ["a"]', 'price 1 TO 5', 'title EXISTS'],
    uses: ['§ > 20', "'§' = 1", '§ 1 TO 5', '§ NOT IN [1]', '§ IS EMPTY', '"§" EXISTS', '§ STARTS WITH a'],
  },
  'RSQL and Sieve': {
    joins: [';', ',', ' and ', '|'],
    others: ['title=="a"', 'price=gt=1', "title=='a'", 'tags=in=(1,2)'],
    uses: ['§=gt=20', '§==5', '§=out=(1)', '§>5', '§@=a', '§!=1'],
  },
  PostgREST: {
    joins: [','],
    others: ['title.eq.a', "title.eq.'", 'price.in.(1,2)', 'title.eq."a,b"'],
    uses: ['§.gt.20', '§.not.is.null', 'and(§.gt.1,price.lt.2)', '§->a.eq.1'],
  },
  'CEL and PocketBase': {
    joins: [' && ', '||'],
    others: ['title == "a"', "title ~ 'a'", 'price != 1'],
    uses: [
      '§ > 20',
      'price == §',
      '§.startsWith("a")',
      'has(item.§)',
      'item["§"] > 1',
      '§ ?> 1',
      "field('§') > 1",
      'size(§) > 1',
      'title.contains(§)',
      'variants.exists(v, v.§ > 1)',
      '§.all(v, v > 1)',
    ],
  },
  others: {
    joins: [',', ';', ' and '],
    others: ["eq(title,'a')", 'title:eq:a'],
    uses: ['gt(§,20)', "greaterThan(§,'20')", '§:gt:20', '§||$gt||20', '§_gt=20', 'min_§:5', '§[gt]=5', '@§:[1 5]'],
  },
};

const JSON_USES = [
  ...['{"query_string":{"query":"§:>5"}}', '{"q":"title:a AND § gt 5"}'],
  ...['{"§":{"$gt":20}}', '{"$or":[{"title":"a"},{"§":1}]}', '{"supplier":{"§":{"gt":1}}}', '{"supplier.§":null}'],
  ...['{"field":"§","op":"gt","value":1}', '[["§",">",1]]', '{"$expr":{"$gt":["$§",1]}}', '{§:{$gt:1}}', '{"§":{}}'],
  ...['{"$where":"this.§>1"}', '{"range":{"§":{"gt":1}}}', '[{"name":"§","op":"gt","val":1}]', '["§ > 1"]'],
];

const oneOf = (list) => fc.constantFrom(...list);

function filterIn({ joins, others, uses }) {
  const beside = fc.array(fc.tuple(oneOf(others), oneOf(joins)), { maxLength: 2 });
  return fc.tuple(beside, oneOf(uses), beside, fc.boolean()).map(([before, use, after, isGrouped]) => {
    const text = [...before.flat(), use, ...after.flatMap((pair) => pair.toReversed())].join('');
    return isGrouped ? `(${text})` : text;
  });
}

const withField = (filters, field) => filters.map((filter) => filter.replaceAll('§', field));

export const hidingFilter = (field) =>
  withField(fc.oneof(...Object.values(LANGUAGES).map(filterIn), oneOf(JSON_USES)), field);

export const hidingFilterIn = (language, field) => withField(filterIn(LANGUAGES[language]), field);
