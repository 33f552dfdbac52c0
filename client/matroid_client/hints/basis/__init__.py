"""A best basis with the help of a hint. `run.py` has the outline."""
