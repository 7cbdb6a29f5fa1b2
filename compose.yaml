# docs/deploying.md says how to start, back up and upgrade this.
name: gridwell

x-gridwell: &gridwell
  build: .
  restart: unless-stopped
  init: true
  environment:
    GRIDWELL_DATABASE_URL: postgresql://gridwell:${POSTGRES_PASSWORD:?set it in .env}@postgres/gridwell
    GRIDWELL_BROKER_URL: redis://redis:6379/0
    # From .env or the shell. One that is empty has its default.
    GRIDWELL_TRUSTED_PROXY: ${GRIDWELL_TRUSTED_PROXY:-}
    GRIDWELL_LOG_LEVEL: ${GRIDWELL_LOG_LEVEL:-}
    GRIDWELL_MAX_UPLOAD_MB: ${GRIDWELL_MAX_UPLOAD_MB:-}
    GRIDWELL_MAX_YEARS: ${GRIDWELL_MAX_YEARS:-}
    GRIDWELL_MAX_BUSES: ${GRIDWELL_MAX_BUSES:-}
    GRIDWELL_MAX_COMPONENTS: ${GRIDWELL_MAX_COMPONENTS:-}
    GRIDWELL_MAX_QUEUED_RUNS: ${GRIDWELL_MAX_QUEUED_RUNS:-}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web:
    <<: *gridwell
    # Loopback only: a proxy on this machine adds TLS and lets others in.
    ports: ["127.0.0.1:8050:8050"]

  worker:
    <<: *gridwell
    command: ["gridwell", "worker"]
    # When the machine is busy, pages come first.
    cpu_shares: 128
    # A worker serves no pages. The web service's /health counts the live ones.
    healthcheck: { disable: true }

  redis:
    image: redis:7.2
    # Its messages only wake workers, so nothing needs to be kept.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    restart: unless-stopped
    healthcheck: { test: ["CMD", "redis-cli", "ping"], interval: 5s }

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: gridwell
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["library:/var/lib/postgresql/data"]
    healthcheck: { test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "gridwell"], interval: 5s }

volumes:
  library:
