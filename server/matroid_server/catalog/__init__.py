"""Names, ids, and the cache of built matroids."""
