"""A file's bytes as a table. The server reads matroids with it, and the client weights."""
