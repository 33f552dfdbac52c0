# Starts the real stack as the README says, and reads a panel through Grafana.
name: Compose

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  first-start:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    defaults:
      run:
        shell: bash # which fails when any command of a pipe does
    steps:
      - uses: actions/checkout@v4

      - run: docker compose up --wait

      - name: The console is served, and the first run has spent something
        run: |
          curl -fsS http://127.0.0.1:8000/ | grep 'Matroid oracle'
          cost=$(curl -fsS http://127.0.0.1:8000/usage | jq '[.usage[].cost] | add // 0')
          test "$cost" -gt 0
          echo "COST=$cost" >>"$GITHUB_ENV"

      - name: Grafana's panels show the ledger's total
        run: |
          # A panel's query comes from Grafana's own copy, with the variables that a browser fills in.
          shown() {
            curl -fsS http://127.0.0.1:3000/api/dashboards/uid/matroid-cost |
              jq --arg title "$1" '{from: "now-30m", to: "now", queries: [
                .dashboard.panels[] | select(.title == $title) | .targets[0]
                | .expr |= gsub("[$](client|matroid|algorithm)"; ".*")]}' |
              curl -fsS --json @- http://127.0.0.1:3000/api/ds/query |
              jq '.results.A.frames[0].data.values[1][0]'
          }
          for title in 'Total cost' 'Cost in this range'; do
            for _ in $(seq 30); do
              [ "$(shown "$title")" = "$COST" ] && continue 2
              sleep 2
            done
            echo "$title shows $(shown "$title"), and the ledger has $COST"
            exit 1
          done

      - name: A second start spends nothing
        run: |
          docker compose down
          docker compose up --wait
          test "$(curl -fsS http://127.0.0.1:8000/usage | jq '[.usage[].cost] | add')" = "$COST"

      - if: failure()
        run: docker compose logs --tail 200

      - if: always()
        run: docker compose --profile demo down --remove-orphans --volumes
