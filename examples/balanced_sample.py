"""A sample that stands for a whole data set, with as many from each region.

Every customer should be like someone in the sample, so it is chosen as medoids.
"""

import csv
from pathlib import Path

import numpy as np

import matroid_client as mc

with (Path(__file__).parent / "tables" / "customers.csv").open(newline="") as file:
    customers = list(csv.DictReader(file))
points = np.array([[row["age"], row["income"], row["visits"]] for row in customers], float)
medoids = mc.Medoids((points - points.mean(axis=0)) / points.std(axis=0))

three_each = {
    "family": "partition",
    "groups": [row["region"] for row in customers],
    "capacities": 3,
    "labels": [row["name"] for row in customers],
}
with mc.host(three_each) as regions:
    quick = mc.select(regions, medoids, algorithm="greedy")
    sample = mc.select(regions, medoids)

print(*sample.labels)
print(f"Greedy's total distance is {quick.value:.1f}, for a bill of {quick.bill.cost:,}")
print(f"This sample's is {sample.value:.1f}, for {sample.bill.cost:,}")
print(f"No balanced sample of 9 has a total distance below {sample.bound:.1f}")
