"""Datasette on one small table."""
import sqlite3
import sys

from datasette.cli import cli

path = f"{sys.argv[2]}/shop.db"
with sqlite3.connect(path) as database:
    database.execute("create table products (id integer primary key, title text, price real, cost real)")
    database.execute("insert into products values (1, 'Shoe', 89.5, 41.27)")
cli(["serve", path, "--host", "127.0.0.1", "--port", sys.argv[1]])
