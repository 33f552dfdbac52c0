"""Weight splitting on a growing set of active elements, with the rest priced by the split.

pricing.py     the rounds: price the waiting elements, activate the promising ones, solve again
splitting.py   shortest augmenting paths, which ask nothing
side.py        what is known of one matroid, and the queries that add to it
spans.py       cheap ways to find what spans an element

The exact solver is from A. Frank, "A weighted matroid intersection algorithm" (1981).
"""

# Raise this whenever the algorithm comes to ask other queries.
REVISION = 4
