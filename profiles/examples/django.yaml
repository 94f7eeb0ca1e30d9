# Django REST framework, with pages, ordering, search and django-filter.

routes:
  - name: list
    method: GET
    path: /{resource}
    reply: { items: results }
    parameters:
      cursor: text
      page: text
      format: text
      search: text
      ordering: fields
      # As in price__gt, or supplier__name__icontains.
      "{field}": text
  - { name: one, path: /*, parameters: { format: text }, body: any }
