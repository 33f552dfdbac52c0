"""The task `circuits`: a basis, its fundamental circuits, and the structure that they show."""
