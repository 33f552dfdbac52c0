"""The fewest independent sets that cover every element."""
