# The oracle on port 8000, Prometheus on 9090 and Grafana on 3000. See docs/operating.md.
services:
  oracle:
    build: .
    command: [sh, -c, exec matroid-server serve /examples/*]
    environment:
      MATROID_HOST: 0.0.0.0
      MATROID_DATABASE: sqlite:////data/oracle.db
      # Open until the first key is added, and published on this machine only.
      MATROID_NO_AUTH: "true"
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["oracle-data:/data"]
    healthcheck:
      test: [CMD, python3, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 5s
      timeout: 8s
      start_period: 60s
    # The server starts child processes, and something has to clear away any that are orphaned.
    init: true
    stop_grace_period: 40s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ./deploy/prometheus/targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus-data:/prometheus
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/cost.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-data:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      start_period: 60s
    depends_on:
      prometheus: {condition: service_healthy}
    restart: unless-stopped

  # It waits for the oracle by itself, so that it also works in front of the replicas.
  demo:
    build: .
    profiles: [demo]
    command: [sh, /usr/local/bin/matroid-demo]
    environment:
      MATROID_SERVER: http://oracle:8000
      MATROID_API_KEY: ${MATROID_API_KEY:-}
    init: true

volumes:
  oracle-data:
  prometheus-data:
  grafana-data:
