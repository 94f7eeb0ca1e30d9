FROM node:24-alpine AS build
WORKDIR /app
# The dependencies come first, so that a change to the source does not install them again.
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
    && mkdir bin \
    && ln -s ../dist/cli/main.js bin/tollgate

FROM node:24-alpine
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/proto proto
COPY --from=build /app/profiles profiles
COPY --from=build /app/dist dist
COPY --from=build /app/bin bin
# The token API stays on loopback until TOLLGATE_ADMIN_ADDR opens it.
ENV PATH=/app/bin:$PATH \
    NODE_ENV=production \
    TOLLGATE_AUTHZ_ADDR=0.0.0.0:9001 \
    TOLLGATE_REWRITE_ADDR=0.0.0.0:9002 \
    TOLLGATE_METRICS_ADDR=0.0.0.0:9004
# A number, since Kubernetes cannot tell from a name that a user is not root.
USER 1000:1000
EXPOSE 9001 9002 9004
HEALTHCHECK --interval=5s --timeout=3s --start-period=10s \
    CMD ["node", "-e", "fetch(`http://${process.env.TOLLGATE_METRICS_ADDR}/readyz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["tollgate"]
CMD ["serve"]
