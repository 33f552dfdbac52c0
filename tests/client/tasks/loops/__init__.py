"""A toy task, and the least that a task's folder holds: it finds the loops of a matroid."""
