"""The algorithms that find a best basis."""
