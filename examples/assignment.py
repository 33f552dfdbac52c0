"""The most valuable offers, with each worker and each job at most once."""

from pathlib import Path

import matroid_client as mc

offers = Path(__file__).with_name("tables") / "offers.csv"
with mc.host_twice(offers, {"group": "worker"}, {"group": "job"}) as (workers, jobs):
    best = mc.intersect(workers, jobs)
    fullest = mc.intersect(workers, jobs, largest=True)

print(*best.labels, sep="\n")
print(f"Giving all {fullest.size} workers a job is worth {fullest.weight}")
print(f"The best {best.size} offers are worth {best.weight}")
