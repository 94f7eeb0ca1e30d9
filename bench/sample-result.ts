const WORDS = 'light trail shoe with a grippy sole and breathable mesh for long días on wet rock, mud or road'.split(
  ' ',
);
const BRANDS = ['Northwind', 'Altura', 'Kōbō', 'Fjell & Co'];

export const HIDDEN_FIELDS = ['metadata.cost', 'metadata.supplier', 'indexed_metadata.margin'];

const words = (seed: number, count: number) =>
  Array.from({ length: count }, (_, i) => WORDS[(seed * 7 + i * i + i) % WORDS.length]).join(' ');

function product(n: number) {
  const title = `${BRANDS[n % 4]} ${words(n, 4)}`;
  return {
    uuid: { id: String(100_000 + n), type: 'product' },
    metadata: {
      title,
      description: `${words(n, 36)} "${words(n + 1, 2)}".`,
      url: `https://shop.example/products/${100_000 + n}`,
      image: `https://img.shop.example/${(n * 2_654_435_761).toString(16)}/large.jpg`,
      price: 20 + ((n * 37) % 18_000) / 100,
      cost: 9 + ((n * 17) % 7000) / 100,
      supplier: { id: n % 90, name: `${BRANDS[(n + 1) % 4]} Trading`, terms: 'net 30' },
      in_stock: n % 5 > 0,
    },
    indexed_metadata: {
      brand: BRANDS[n % 4],
      sizes: [38, 40, 42, 44],
      colors: ['black', 'moss'],
      rating: (n % 50) / 10,
      margin: (n % 60) / 100,
    },
    searchable_metadata: { title },
    score: 1 + (n % 997) / 113,
  };
}

/** A search result of about `bytes` bytes, as Apisearch would give it for a shop. */
export function sampleResult(bytes: number): Buffer {
  const items: string[] = [];
  for (let size = 0; size < bytes - 400; size += Buffer.byteLength(items.at(-1) ?? '') + 1)
    items.push(JSON.stringify(product(items.length)));
  return Buffer.from(
    `{"query_uuid":"6f1c2a9e","total_items":48211,"total_hits":${items.length},"items":[${items.join()}]}`,
  );
}
