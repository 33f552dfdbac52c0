"""Matroids: their JSON definitions, their independence oracles and the price of a query."""

from matroid_server.matroids.batch import Batch
from matroid_server.matroids.definition import (
    CostFunction,
    Definition,
    decode_json,
    parse_definition,
    parse_definition_json,
    warm_up,
)
from matroid_server.matroids.families import FAMILIES
from matroid_server.matroids.matroid import Matroid

__all__ = [
    "FAMILIES",
    "Batch",
    "CostFunction",
    "Definition",
    "Matroid",
    "decode_json",
    "parse_definition",
    "parse_definition_json",
    "warm_up",
]
