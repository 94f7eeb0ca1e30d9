openapi: 3.1.0
info:
  title: Tollgate token API
  version: "1"
  description: >-
    Served on TOLLGATE_ADMIN_ADDR. It admits the god token, and a live token of the app that either has no
    restriction at all or names the operation or the tag "tokens" in its endpoints. It also takes a secret in
    whichever way the profile does.
  license: { name: MIT, identifier: MIT }
servers:
  - url: http://127.0.0.1:9003
security:
  - header: []
  - parameter: []

paths:
  /v1/{app}/tokens:
    parameters:
      - $ref: "#/components/parameters/app"
    get:
      operationId: v1_get_tokens
      summary: List the app's tokens, in no order
      responses:
        "200":
          description: The tokens, each with its fingerprint as uuid.id.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Token" } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: v1_delete_tokens
      summary: Revoke all of the app's tokens
      responses:
        "200": { $ref: "#/components/responses/Done" }
        default: { $ref: "#/components/responses/Error" }

  /v1/{app}/tokens/{token}:
    parameters:
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/token"
    put:
      operationId: v1_put_token
      summary: Save a token, keeping its usage
      description: A secret creates or replaces a token. A fingerprint only replaces one. The path wins over the body.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/TokenFields" }
      responses:
        "200": { $ref: "#/components/responses/Done" }
        "400": { $ref: "#/components/responses/Error", description: An entry is wrong. Nothing was stored. }
        "404": { $ref: "#/components/responses/Error", description: The app has no token with this fingerprint. }
        "409": { $ref: "#/components/responses/Error", description: The secret belongs to another app. }
        "413": { $ref: "#/components/responses/Error", description: The body is over 256 KiB. }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: v1_delete_token
      summary: Revoke a token and drop its usage
      description: As in Apisearch, this answers 200 whether or not the token existed. The sentence tells which.
      responses:
        "200": { $ref: "#/components/responses/Done" }
        default: { $ref: "#/components/responses/Error" }

  /v1/{app}/tokens/{token}/usage:
    parameters:
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/token"
    get:
      operationId: v1_get_token_usage
      summary: Read what a token has used of each limit
      responses:
        "200":
          description: One entry for each limit, shortest window first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Usage" } }
        "404": { $ref: "#/components/responses/Error", description: The app has no such token. }
        default: { $ref: "#/components/responses/Error" }
    delete:
      operationId: v1_delete_token_usage
      summary: Set a token's usage back to nothing
      responses:
        "200": { $ref: "#/components/responses/Done" }
        "404": { $ref: "#/components/responses/Error", description: The app has no such token. }
        default: { $ref: "#/components/responses/Error" }

components:
  securitySchemes:
    header: { type: apiKey, in: header, name: Apisearch-Token-Id }
    parameter: { type: apiKey, in: query, name: token }

  parameters:
    app: { name: app, in: path, required: true, schema: { type: string } }
    token:
      name: token
      in: path
      required: true
      description: A secret, or a fingerprint.
      schema: { type: string, maxLength: 512 }

  responses:
    Done:
      description: A sentence for people.
      content:
        application/json:
          schema: { type: string }
    Error:
      description: The caller may not do this (400, 401, 403), or Tollgate could not (500, 503).
      content:
        application/json:
          schema:
            type: object
            required: [message, code, reason]
            additionalProperties: false
            properties:
              message: { type: string }
              code: { type: integer, description: The HTTP status. }
              reason: { type: string }

  schemas:
    Id:
      type: object
      required: [id]
      properties:
        id: { type: string }
    Strings:
      type: array
      maxItems: 1000
      items: { type: string }
    TokenFields:
      type: object
      properties:
        uuid: { $ref: "#/components/schemas/Id" }
        app_uuid: { $ref: "#/components/schemas/Id" }
        created_at: { type: integer, description: Unix seconds. }
        updated_at: { type: integer, description: Unix seconds. Defaults to the time of the save. }
        indices: { type: array, maxItems: 1000, items: { $ref: "#/components/schemas/Id" } }
        endpoints: { $ref: "#/components/schemas/Strings" }
        plugins: { $ref: "#/components/schemas/Strings" }
        ttl: { type: integer, default: 60, description: "Stored and returned, and otherwise unused." }
        metadata:
          type: object
          description: Other keys are kept as they are.
          properties:
            name: { type: string, maxLength: 256 }
            seconds_valid: { type: integer, description: Counted from updated_at. 0 means no end. }
            http_referrers: { $ref: "#/components/schemas/Strings" }
            requests_limit: { type: array, maxItems: 32, items: { type: string } }
            restricted_fields: { $ref: "#/components/schemas/Strings" }
            allowed_fields: { $ref: "#/components/schemas/Strings" }
            queryable_fields: { $ref: "#/components/schemas/Strings" }
      additionalProperties: false
    Token:
      allOf:
        - $ref: "#/components/schemas/TokenFields"
        - type: object
          required: [uuid, app_uuid, created_at, updated_at, indices, endpoints, plugins, ttl, metadata]
    Usage:
      type: object
      required: [window, limit, used, remaining, resets_at]
      additionalProperties: false
      properties:
        window: { enum: [second, minute, hour, day, month, year, lifetime] }
        limit: { type: integer }
        used: { type: integer }
        remaining: { type: integer }
        resets_at: { type: [integer, "null"], description: "Unix seconds, or null for a lifetime quota." }
