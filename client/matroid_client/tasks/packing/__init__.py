"""The most bases that have no element in common."""
