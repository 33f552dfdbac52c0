# The oracle on port 8000, Prometheus on 9090 and Grafana on 3000. See docs/operating.md.
#
# Docker may give every container a proxy. No health check uses it, nor does one service to reach
# another. The `z` on a mount lets a container read it under SELinux.
x-no-proxy: &no-proxy
  no_proxy: oracle,prometheus,localhost,127.0.0.1
  NO_PROXY: oracle,prometheus,localhost,127.0.0.1

services:
  oracle:
    build: .
    command: [sh, -c, exec matroid-server serve /examples/*]
    environment:
      MATROID_HOST: 0.0.0.0
      MATROID_DATABASE: sqlite:////data/oracle.db
      # Open until the first key is added, and published on this machine only.
      MATROID_NO_AUTH: "true"
      MATROID_METRICS_TOKEN: ${MATROID_METRICS_TOKEN:-}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["oracle-data:/data"]
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')
      interval: 5s
      timeout: 8s
      start_period: 60s
    # The server starts child processes, and something has to clear away any that are orphaned.
    init: true
    stop_grace_period: 40s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      # The default of 15 days would leave half of a month's range empty.
      - --storage.tsdb.retention.time=${PROMETHEUS_RETENTION:-400d}
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro,z
      - ./deploy/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro,z
      - ./deploy/prometheus/rules.yml:/etc/prometheus/rules.yml:ro,z
      - ./deploy/prometheus/targets.yml:/etc/prometheus/targets.yml:ro,z
      - prometheus-data:/prometheus
    healthcheck:
      test: [CMD, wget, -Y, "off", -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      <<: *no-proxy
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      # Read on the first start only. docs/operating.md says how to change it later.
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/cost.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro,z
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro,z
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro,z
      - grafana-data:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -Y, "off", -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      start_period: 60s
    depends_on:
      prometheus: {condition: service_healthy}
      # `up --wait` takes a container that ends for a failure, unless another waits for it to end.
      first-run: {condition: service_completed_successfully}
    restart: unless-stopped

  # Runs the demo once on a new ledger, so that the dashboards open with something in them. It
  # succeeds whatever happens, because Grafana waits for it.
  first-run:
    build: .
    command: [sh, -c, "sh /usr/local/bin/matroid-demo --if-new || true"]
    environment:
      <<: *no-proxy
      MATROID_SERVER: http://oracle:8000
      MATROID_DEMO: ${MATROID_DEMO:-on}
      PROMETHEUS: http://prometheus:9090
      ROUNDS: "1"
    init: true

  # It waits for the oracle by itself, so that it also works in front of the replicas.
  demo:
    build: .
    profiles: [demo]
    command: [sh, /usr/local/bin/matroid-demo]
    environment:
      <<: *no-proxy
      MATROID_SERVER: http://oracle:8000
      MATROID_API_KEY: ${MATROID_API_KEY:-}
    init: true

volumes:
  oracle-data:
  prometheus-data:
  grafana-data:
