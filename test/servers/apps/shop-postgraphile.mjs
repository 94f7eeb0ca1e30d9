// PostGraphile 4 with its defaults: it takes only POST, and sends a JSON column as a string.

import { createServer } from 'node:http';
import pg from 'pg';
import graphile from 'postgraphile';

const [port, connectionString] = process.argv.slice(2);
const pool = new pg.Pool({ connectionString });
await pool.query(`
  create table products (id int primary key, title text, cost numeric, details jsonb);
  insert into products values
    (1, 'Shoe', 41.27, '{"colour": "red", "cost": 41.27}'),
    (2, 'Jacket', 58.73, '{"colour": "blue", "cost": 58.73}');
  create table customers (email text primary key, name text);
  insert into customers values ('zoë@classified.example', 'First buyer'), ('andré@classified.example', 'Second buyer');
`);
createServer(graphile.postgraphile(pool, 'public', { disableQueryLog: true })).listen(Number(port), '127.0.0.1');
