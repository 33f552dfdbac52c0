"""The sensors that cover the most fields, under a hosted check and a budget.

The budget is given as a limit and not hidden in the check, which keeps the bill low and the bound
close.
"""

import csv
from pathlib import Path

import matroid_client as mc

HERE = Path(__file__).parent
with (HERE / "tables" / "sensors.csv").open(newline="") as file:
    masts = list(csv.DictReader(file))
fields = mc.Coverage([mast["fields"].split(";") for mast in masts])
prices = [int(mast["price"]) for mast in masts]

# For a check that someone else hosts, use mc.connect(URL) instead.
with mc.host(HERE / "checks" / "radio.py") as radio:
    best = mc.select([], fields, checks=[radio], limits=[(prices, 600)])
    assert mc.verify([radio], best)

print(*best.labels, sep="\n")
spent = sum(prices[mast] for mast in best.elements)
print(f"They cost {spent} and cover {best.value} fields; no choice covers more than {best.bound}")
