"""How the table of circuits is found."""
