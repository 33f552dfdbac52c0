#!/bin/sh
# Solves the examples on MATROID_SERVER a few times over, so that the dashboards fill.
# With --if-new it does so only on a server that has no keys and has never billed anything.
set -eu

# Waits about two minutes for a URL's reply to hold some text. It never goes through a proxy.
await() {
    python3 - "$1" "$2" <<'PYTHON'
import sys, time, urllib.parse, urllib.request

url, wanted = urllib.parse.quote(sys.argv[1], safe=":/?=[]%"), sys.argv[2]
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
deadline = time.monotonic() + 120
while time.monotonic() < deadline:
    try:
        if wanted in opener.open(url, timeout=10).read().decode():
            sys.exit()
    except OSError:
        pass
    time.sleep(1)
sys.exit(f"{url} did not get ready")
PYTHON
}

if [ "${1:-}" = --if-new ] && [ "${MATROID_DEMO:-on}" = off ]; then
    echo "MATROID_DEMO is off, so the demo adds nothing."
    exit
fi
await "$MATROID_SERVER/readyz" ok
if [ "${1:-}" = --if-new ] && ! MATROID_API_KEY='' matroid usage --json | grep -qF '"usage": []'; then
    echo "This server has keys or has billed before, so the demo adds nothing."
    exit
fi
# What is spent before Prometheus watches every replica would be in no graph. It has tried them all
# by the time that it has scraped one of them twice.
if [ -n "${PROMETHEUS:-}" ]; then
    watching='count(matroid:scraped and matroid:ledger_read) == count(up) and max(count_over_time(up[1m])) > 1'
    await "$PROMETHEUS/api/v1/query?query=$watching" '"value"' || true
fi
matroid list

# Intersection needs a second matroid on the roads. This one allows one road into each town.
pushed=true
matroid push "${EXAMPLES:-/examples}/roads.csv" --name road-ends \
    --family partition --group to --capacity 1 || pushed=false
$pushed || echo "The demo goes on without 'matroid intersect'." >&2

for seed in $(seq "${ROUNDS:-10}"); do
    matroid compare city --seed "$seed"
    matroid compare proposals --circumference 2 --seed "$seed"
    matroid compare network --task partition --seed "$seed"
    matroid basis jobs --seed "$seed"
    matroid basis roads --minimize --seed "$seed"
    matroid circuits roads --seed "$seed"
    matroid pack network --seed "$seed"
    if $pushed; then
        matroid intersect roads road-ends --seed "$seed"
    fi
done
matroid usage
