"""Has moved to `state`."""

from matroid_client.tasks.partition.algorithms.state import Setting as Setting
