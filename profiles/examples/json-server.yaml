# json-server, and any API like it that filters by a field's own name: /products?title=Shoe&price_lte=100.

routes:
  - name: read
    method: GET
    path: /*
    parameters:
      _sort: fields
      _order: text
      _page: text
      _limit: text
      _start: text
      _end: text
      _embed: text
      _expand: text
      "{field}_gte": text
      "{field}_lte": text
      "{field}_ne": text
      "{field}_like": text
      # It searches every field, hidden or not.
      q: { uses: "*" }
      "{field}": text
  - { name: write, path: /*, parameters: {}, body: any }
