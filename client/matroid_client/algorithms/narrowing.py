"""Moved."""

from matroid_client.algorithms.circuit_search import THRIFTY as THRIFTY
