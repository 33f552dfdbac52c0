"""Ways to run greedy on a hint, one for each kind of structure."""
