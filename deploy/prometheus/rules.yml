# Written by `python -m deploy.grafana.build`. deploy/grafana/formulas.py explains it.
groups:
- name: matroid-dashboards
  rules:
  - record: matroid:scraped
    expr: up{job="matroid-oracle"} == 1
  - record: matroid:ledger_read
    expr: matroid_database_up == 1
  - record: matroid_ledger_cost_total:seen
    expr: matroid_ledger_cost_total
  - record: matroid_ledger_cost_total:rise
    expr: (max by (client, matroid, algorithm) (matroid_ledger_cost_total:seen and on (instance)
      last_over_time(matroid:ledger_read[1h] offset 1ms)) - max by (client, matroid, algorithm)
      (last_over_time(matroid_ledger_cost_total:seen[1h] offset 1ms) and on (instance) up{job="matroid-oracle"})
      or max by (client, matroid, algorithm) (matroid_ledger_cost_total:seen and on (instance)
      last_over_time(matroid:ledger_read[1h] offset 1ms))) > 0
  - record: matroid_ledger_cost_total:first
    expr: (0 * (matroid_ledger_cost_total:seen and on (instance) last_over_time(matroid:ledger_read[1h]
      offset 1ms)) or matroid_ledger_cost_total:seen) unless last_over_time(matroid_ledger_cost_total:seen[1h]
      offset 1ms)
  - record: matroid_query_size_bucket:seen
    expr: (matroid_query_size_bucket and timestamp(matroid_query_size_bucket) == on (instance)
      group_left timestamp(matroid_start_time_seconds)) * on (instance) group_left (started)
      count_values by (instance) ("started", matroid_start_time_seconds)
  - record: matroid_query_size_bucket:rise
    expr: sum without (started) (matroid_query_size_bucket:seen - last_over_time(matroid_query_size_bucket:seen[1h]
      offset 1ms) or (matroid_query_size_bucket:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) and ignoring (le) sum without (started) (matroid_query_size_bucket:seen
      - last_over_time(matroid_query_size_bucket:seen[1h] offset 1ms) or (matroid_query_size_bucket:seen
      and on (instance) last_over_time(matroid:scraped[1h] offset 1ms))) > 0
  - record: matroid_http_requests_total:seen
    expr: (matroid_http_requests_total{route!~"/(metrics|healthz|readyz)"} and timestamp(matroid_http_requests_total{route!~"/(metrics|healthz|readyz)"})
      == on (instance) group_left timestamp(matroid_start_time_seconds)) * on (instance) group_left
      (started) count_values by (instance) ("started", matroid_start_time_seconds)
  - record: matroid_http_requests_total:rise
    expr: sum without (started) (matroid_http_requests_total:seen - last_over_time(matroid_http_requests_total:seen[1h]
      offset 1ms) or (matroid_http_requests_total:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) > 0
  - record: matroid_http_request_duration_seconds_bucket:seen
    expr: (matroid_http_request_duration_seconds_bucket{route=~"/independent.*"} and timestamp(matroid_http_request_duration_seconds_bucket{route=~"/independent.*"})
      == on (instance) group_left timestamp(matroid_start_time_seconds)) * on (instance) group_left
      (started) count_values by (instance) ("started", matroid_start_time_seconds)
  - record: matroid_http_request_duration_seconds_bucket:rise
    expr: sum without (started) (matroid_http_request_duration_seconds_bucket:seen - last_over_time(matroid_http_request_duration_seconds_bucket:seen[1h]
      offset 1ms) or (matroid_http_request_duration_seconds_bucket:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) and ignoring (le) sum without (started) (matroid_http_request_duration_seconds_bucket:seen
      - last_over_time(matroid_http_request_duration_seconds_bucket:seen[1h] offset 1ms) or
      (matroid_http_request_duration_seconds_bucket:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) > 0
  - record: matroid_http_errors_total:seen
    expr: (matroid_http_errors_total and timestamp(matroid_http_errors_total) == on (instance)
      group_left timestamp(matroid_start_time_seconds)) * on (instance) group_left (started)
      count_values by (instance) ("started", matroid_start_time_seconds)
  - record: matroid_http_errors_total:rise
    expr: sum without (started) (matroid_http_errors_total:seen - last_over_time(matroid_http_errors_total:seen[1h]
      offset 1ms) or (matroid_http_errors_total:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) > 0
  - record: matroid_replayed_requests_total:seen
    expr: (matroid_replayed_requests_total and timestamp(matroid_replayed_requests_total) ==
      on (instance) group_left timestamp(matroid_start_time_seconds)) * on (instance) group_left
      (started) count_values by (instance) ("started", matroid_start_time_seconds)
  - record: matroid_replayed_requests_total:rise
    expr: sum without (started) (matroid_replayed_requests_total:seen - last_over_time(matroid_replayed_requests_total:seen[1h]
      offset 1ms) or (matroid_replayed_requests_total:seen and on (instance) last_over_time(matroid:scraped[1h]
      offset 1ms))) > 0
