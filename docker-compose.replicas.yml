# Two replicas behind nginx, sharing PostgreSQL:
#   docker compose -f docker-compose.yml -f docker-compose.replicas.yml up
x-replica: &replica
  build: .
  command: [sh, -c, exec matroid-server serve /examples/*]
  environment:
    MATROID_HOST: 0.0.0.0
    MATROID_DATABASE: postgresql://matroid@postgres/matroid
    PGPASSWORD: ${POSTGRES_PASSWORD:-matroid}
    MATROID_NO_AUTH: "true"
    MATROID_METRICS_TOKEN: ${MATROID_METRICS_TOKEN:-}
  healthcheck:
    test:
      - CMD
      - python3
      - -c
      - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')
    interval: 5s
    timeout: 8s
    start_period: 60s
  depends_on:
    postgres: {condition: service_healthy}
  init: true
  stop_grace_period: 40s
  restart: unless-stopped

services:
  # nginx takes the single oracle's port and name. With no copies wanted, `up` removes one that is
  # running. An unused profile would leave it running, and holding the port.
  oracle:
    deploy: {replicas: 0}

  replica-1: *replica
  replica-2: *replica

  nginx:
    image: nginx:1.28
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["./deploy/nginx/nginx.conf:/etc/nginx/nginx.conf:ro,z"]
    networks:
      default:
        aliases: [oracle]
    healthcheck:
      test: [CMD, curl, --noproxy, "*", -fsS, "http://127.0.0.1:8000/readyz"]
      interval: 5s
      timeout: 8s
    depends_on:
      replica-1: {condition: service_healthy}
      replica-2: {condition: service_healthy}
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: matroid
      # Read on the first start only. docs/operating.md says how to change it later.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-matroid}
    volumes: ["postgres-data:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, as the server that first creates the database listens on a socket only.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, matroid]
      interval: 3s
      start_period: 60s
    restart: unless-stopped

  prometheus:
    volumes: ["./deploy/prometheus/targets.replicas.yml:/etc/prometheus/targets.yml:ro,z"]

volumes:
  postgres-data:
