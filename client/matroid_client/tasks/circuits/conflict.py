"""Stands in for `tasks.conflicts` until its users have moved."""

from matroid_client.tasks.conflicts import find_circuit as find_circuit
