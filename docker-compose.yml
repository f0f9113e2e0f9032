# Copy .env.example to .env and fill it in, then: docker compose up --build --detach
# docs/operations.md covers upgrades, backups and monitoring.
name: epro

x-service: &service
  restart: unless-stopped
  logging: {driver: local} # which rotates

x-epro: &epro
  <<: *service
  build: .
  init: true
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    EPRO_PRODUCTION: "true"
    DATABASE_URL: postgres://epro:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/epro
    REDIS_URL: redis://redis:6379/0
    EPRO_BASE_URL: ${EPRO_BASE_URL:?set it in .env}
    EPRO_SECRET_KEY: ${EPRO_SECRET_KEY:?set it in .env}
    EPRO_LINK_KEY: ${EPRO_LINK_KEY:?set it in .env}
    EPRO_AUDIT_KEY: ${EPRO_AUDIT_KEY:?set it in .env}
    EPRO_FIELD_KEY: ${EPRO_FIELD_KEY:?set it in .env}
    EPRO_BACKUP_PASSPHRASE: ${EPRO_BACKUP_PASSPHRASE:?set it in .env}
    EPRO_METRICS_TOKEN: ${EPRO_METRICS_TOKEN:-}
    EPRO_REQUIRE_TWO_FACTOR: ${EPRO_REQUIRE_TWO_FACTOR:-}
    EPRO_IDLE_MINUTES: ${EPRO_IDLE_MINUTES:-}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
  volumes:
    - data:/data
    - backups:/backups
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *epro
    command: epro migrate --no-input --verbosity 0
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *epro
    command: epro serve --host 0.0.0.0 --port 8000 --workers 2
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/ready', timeout=5)"]
      interval: 10s
      start_period: 1m

  worker:
    <<: *epro
    command: epro worker --queues urgent
    healthcheck:
      test: [CMD, epro, status, --only, urgent]
      interval: 1m

  heavy-worker:
    <<: *epro
    command: epro worker --queues heavy
    healthcheck:
      test: [CMD, epro, status, --only, heavy]
      interval: 1m

  beat:
    <<: *epro
    command: epro beat
    healthcheck:
      test: [CMD, epro, status, --only, scheduler]
      interval: 1m

  proxy:
    <<: *service
    image: caddy:2
    ports: ["80:80", "443:443"]
    configs:
      - {source: proxy, target: /etc/caddy/Caddyfile}
    volumes:
      - certificates:/data
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 30s

  postgres:
    <<: *service
    image: postgres:17
    # By default it logs a failed statement and the row at fault, which may hold a name or an answer.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse, -c, max_connections=200]
    shm_size: 256mb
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
    <<: *service
    image: redis:7.2
    command: [redis-server, --save, ""] # it holds only nudges; the jobs themselves are in PostgreSQL
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

configs:
  proxy:
    # There is no access log. Errors are logged without the address and headers, either of which may hold a link.
    content: |
      {
        log {
          format filter {
            wrap json
            fields {
              request>uri delete
              request>headers delete
            }
          }
        }
      }
      ${EPRO_BASE_URL} {
        reverse_proxy web:8000 {
          lb_try_duration 15s
        }
      }

volumes:
  backups:
  certificates:
  data:
  postgres:
