"""The algorithm that finds the most disjoint bases."""
