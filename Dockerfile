# The full image has the compiler that builds the optional hnswlib-node, and better-sqlite3 where it cannot be downloaded.
FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev

FROM node:22-bookworm-slim
# git and SSH are for git sources, and the rest for OCR. Add tesseract-ocr-deu and the like for other languages.
RUN apt-get update && apt-get install -y --no-install-recommends git ca-certificates openssh-client tesseract-ocr poppler-utils && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/corpus corpus
COPY --from=build /app/package.json /app/slack-manifest.json /app/.env.example ./
RUN install -d -o node -g node -m 700 /data
ENV NODE_ENV=production DATA_DIR=/data HEALTH_PORT=8080
USER node
VOLUME /data
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.HEALTH_PORT}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/cli/main.js"]
