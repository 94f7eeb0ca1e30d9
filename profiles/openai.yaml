# The built-in profile for OpenAI's API, and for the servers that copy it. Its key goes in TOLLGATE_UPSTREAM_TOKEN.

upstream_credential: { header: Authorization, scheme: Bearer }

# Not files, fine-tuning or stored responses, which all tokens would share under the one upstream key.
default_endpoints: inference

reply:
  # An error in the middle of a stream comes with a 200.
  always: [error.message, error.type, error.code, error.param]
  # A stream has in `delta` what a whole reply has in `message`.
  copies:
    - { path: choices.delta.*, of: choices.message.* }
    - { path: choices.message.*, of: choices.delta.* }

routes:
  - { name: chat, method: POST, path: /v1/chat/completions, tags: inference }
  - { name: completions, method: POST, path: /v1/completions, tags: inference }
  - { name: embeddings, method: POST, path: /v1/embeddings, tags: inference }
  - { name: moderations, method: POST, path: /v1/moderations, tags: inference }
  - { name: models, method: GET, path: /v1/models/*, tags: inference, reply: { wrappers: data } }
  - name: responses
    method: POST
    path: /v1/responses
    tags: inference
    # The events of a stream wrap the response, or carry a piece of its output.
    reply:
      wrappers: response
      always: type
      follows: { delta: output, text: output, part: output, item: output, arguments: output, refusal: output }
  - { name: images, method: POST, path: /v1/images/*, tags: media }
  - { name: speech, method: POST, path: /v1/audio/speech, tags: media, no_fields: true }
  - { name: transcriptions, method: POST, path: /v1/audio/*, tags: media }
  - { name: other, path: /*, exposes_fields: true }
