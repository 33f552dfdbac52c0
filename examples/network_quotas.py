"""The cheapest links that connect every site, with at most three from any supplier."""

from pathlib import Path

import matroid_client as mc

links = Path(__file__).with_name("tables") / "links.csv"
with mc.host_twice(links, {}, {"group": "supplier", "capacity": 3}) as (forests, quotas):
    network = mc.intersect(forests, quotas, minimize=True)
    print(*network.labels, sep="\n")
    print(f"Without quotas it would cost {mc.max_weight_basis(forests, minimize=True).weight}")
    print(f"Checked: {mc.verify([forests, quotas], network).reason}")
