"""Weighted matroid intersection: the best set that is independent in two matroids."""
