# Jobs on Celery workers, with Redis as the queue and the store: docker compose up --build
x-application: &application
  build:
    context: .
    args:
      EXTRAS: "[celery]"
  environment:
    CYCLIC_DASH_REDIS_URL: redis://redis:6379/0
  depends_on: [redis]
  restart: unless-stopped

services:
  web:
    <<: *application
    ports: ["8050:8050"]

  worker:
    <<: *application
    command: [cyclic-dash, worker]
    healthcheck:
      disable: true
    deploy:
      replicas: 2

  # Stored results are unpickled, so this port is never published.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 500mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped
