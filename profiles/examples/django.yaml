# Django REST framework, with pages, ordering, search and django-filter.

routes:
  - name: list
    method: GET
    path: /{resource}
    # A list, a page of one, or a single record such as /me/. The page's own keys stay, so no field of their names can be hidden.
    reply: { wrappers: results, always: [count, next, previous] }
    parameters:
      cursor: text
      page: text
      page_size: text
      limit: text
      offset: text
      format: text
      search: text
      ordering: fields
      # As in price__gt, or supplier__name__icontains.
      "{field}": text
  - { name: one, path: /*, parameters: { format: text }, body: any }
