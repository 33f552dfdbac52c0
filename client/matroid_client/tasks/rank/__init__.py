"""The size of a basis. It shares the algorithms of the best basis."""
