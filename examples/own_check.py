"""Your own feasibility check as an oracle, with no server.

Here a set of sensors is useful if none of its readings can be worked out from the others.
"""

import numpy as np

import matroid_client as mc

# Each sensor's price, and how much of each of three flows it measures.
SENSORS = {
    "north pipe": (40, [1, 0, 0]),
    "south pipe": (55, [0, 1, 0]),
    "junction": (25, [1, 1, 0]),
    "east pipe": (70, [0, 0, 1]),
    "outlet": (30, [1, 1, 1]),
}
PRICES = [price for price, _ in SENSORS.values()]
FLOWS = np.array([flows for _, flows in SENSORS.values()])


def all_useful(chosen: list[int]) -> bool:
    return not chosen or np.linalg.matrix_rank(FLOWS[chosen]) == len(chosen)


oracle = mc.FunctionOracle(len(SENSORS), all_useful, weights=PRICES, labels=SENSORS.keys())
print(mc.audit(oracle).explanation)
cheapest = mc.max_weight_basis(oracle, minimize=True)
print(*cheapest.labels, sep="\n")
print(f"{cheapest.rank} sensors cost {cheapest.weight}, for a bill of {cheapest.bill.cost}")
