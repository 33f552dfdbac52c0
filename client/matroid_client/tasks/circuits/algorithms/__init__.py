"""How the table of circuits is found: `guesses` from a hint, if there is one, and then `waves`."""

from matroid_client.algorithms.basis import ALGORITHMS

# The first term goes up whenever this folder comes to ask other queries. It also asks `parallel`'s.
REVISION = 1 + ALGORITHMS["parallel"].revision
