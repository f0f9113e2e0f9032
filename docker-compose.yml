# Put POSTGRES_PASSWORD (letters and digits) and EPRO_BASE_URL in .env, then: docker compose up
# The web server listens on this machine only: put a TLS proxy in front of it.
name: epro

x-epro: &epro
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://epro:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/epro
    REDIS_URL: redis://redis:6379/0
    EPRO_BASE_URL: ${EPRO_BASE_URL:-http://localhost:8000}
  volumes:
    - data:/data # holds the keys, without which links and the audit trail cannot be checked
  depends_on:
    web: {condition: service_healthy} # the web server migrates before it listens

services:
  web:
    <<: *epro
    command: epro serve --host 0.0.0.0 --port 8000 --workers 2
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8000), 3)"]
      interval: 5s
      start_period: 2m

  worker:
    <<: *epro
    command: epro worker --queues urgent

  heavy-worker:
    <<: *epro
    command: epro worker --queues heavy

  beat:
    <<: *epro
    command: epro beat

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: epro
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, epro]
      interval: 5s
      retries: 12

  redis:
    image: redis:7.2
    restart: unless-stopped
    command: [redis-server, --save, ""] # it holds only nudges; the jobs themselves are in PostgreSQL
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
