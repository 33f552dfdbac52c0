"""Has moved to `algorithms`."""

from matroid_client.tasks.packing.algorithms import PackingState as PackingState
