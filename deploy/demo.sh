#!/bin/sh
# Solves the examples on MATROID_SERVER a few times over, so that the dashboards fill.
set -eu

tries=0
until matroid list; do
    tries=$((tries + 1))
    [ "$tries" -lt 60 ] || exit 1
    sleep 2
done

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
