"""A check that is not a matroid: masts that stand too close jam each other's radios.

Part of an allowed set is always allowed, which is all that `select` needs of a check.

    matroid select examples/tables/sensors.csv --cover fields --subject-to examples/checks/radio.py
"""

import csv
import math
from itertools import combinations
from pathlib import Path

LEAST_DISTANCE = 20
with (Path(__file__).parents[1] / "tables" / "sensors.csv").open(newline="") as file:
    PLACES = {row["name"]: (int(row["x"]), int(row["y"])) for row in csv.DictReader(file)}

labels = list(PLACES)


def independent(elements: list[int]) -> bool:
    places = [PLACES[labels[element]] for element in elements]
    return all(math.dist(*pair) >= LEAST_DISTANCE for pair in combinations(places, 2))
