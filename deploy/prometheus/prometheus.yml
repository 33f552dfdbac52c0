global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml, rules.yml]

scrape_configs:
  - job_name: matroid-oracle
    # If the server has a --metrics-token, mount it as a file and add:
    # authorization: {credentials_file: /run/secrets/metrics-token}
    file_sd_configs:
      - files: [targets.yml]
