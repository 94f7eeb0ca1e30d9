// SAP's CAP, serving a catalogue from SQLite as OData 4. Its arguments are the port and the products, as JSON.

import cds from '@sap/cds';
import express from 'express';

const [port, products] = process.argv.slice(2);
const MODEL = `
  @path: '/odata' service Shop {
    entity Products {
      key id: Integer; title: String; price: Double; cost: Double;
      supplier: Association to Suppliers;
      variants: Composition of many Variants on variants.product = $self;
    }
    entity Suppliers { key id: Integer; name: String; cost: Double; }
    entity Variants { key id: Integer; size: String; cost: Double; product: Association to Products; }
  }`;

cds.model = cds.compile.for.nodejs(cds.compile(MODEL));
const db = await cds.connect.to('db', { impl: '@cap-js/sqlite', credentials: { url: ':memory:' } });
await cds.deploy(cds.compile(MODEL)).to(db);
for (const product of JSON.parse(products)) {
  const { id, cost } = product;
  await db.create('Shop.Suppliers').entries({ id, name: 'Northwind', cost });
  await db.create('Shop.Products').entries({ ...product, supplier_id: id, variants: [{ id, size: 'L', cost }] });
}

const app = express();
await cds.serve('all').from(cds.model).in(app);
app.listen(Number(port), '127.0.0.1');
