"""The algorithms that find a smallest partition."""
