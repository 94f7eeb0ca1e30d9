# The built-in profile for any JSON API. These are also the defaults of a profile of your own.

credentials:
  - { header: Authorization, scheme: Bearer }
  - header: X-API-Key
upstream_credential: { header: Authorization, scheme: Bearer }

# Field paths start at the root of the reply.
reply:
  items: "."

routes:
  - { name: any, path: /* }
