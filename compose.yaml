x-gesso: &gesso
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://gesso:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@database/gesso
  volumes:
    - data:/data
  # A stop lets paid calls finish, and one may take ten minutes.
  stop_grace_period: 11m

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: gesso
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, gesso]
      interval: 2s
      retries: 30

  web:
    <<: *gesso
    command: [serve, --host, 0.0.0.0, --workers, "2", --no-worker]
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      database: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 5s
      start_period: 60s

  worker:
    <<: *gesso
    command: [worker]
    depends_on:
      web: {condition: service_healthy}

volumes:
  data:
  database:
