"""The cheapest street network, day after day: buy the circuits once, and then only their checks."""

import math
import random
from pathlib import Path

import matroid_client as mc

market = random.Random(0)

with mc.host(Path(__file__).with_name("data") / "city.csv") as oracle:
    table = mc.circuits(oracle)
    print(f"The table of circuits costs {table.bill.cost:,}")

    for day in "Monday", "Tuesday", "Wednesday":
        prices = [round(length * market.uniform(0.5, 2)) for length in oracle.weights or ()]
        network = mc.max_weight_basis(oracle, prices, minimize=True, hint=table)
        print(f"{day}: the least price is {network.weight:,}. Bill: {network.bill.cost:,}")

    cold = mc.max_weight_basis(oracle, prices, minimize=True)
    print(f"{day} without the table: the same price, {cold.weight:,}. Bill: {cold.bill.cost:,}")
    days = math.ceil(table.bill.cost / (cold.bill.cost - network.bill.cost))
    print(f"At that rate the table has paid for itself after {days} days")
