"""Weight splitting on a growing set of active elements, with the rest priced by the split.

pricing.py     the rounds: price the waiting elements, activate the promising ones, solve again
side.py        what is known of one matroid, and the queries that add to it
splitting.py   shortest augmenting paths, which ask nothing
table.py       supports of the active elements, and pivots
spans.py       sets that span the waiting elements
extending.py   growing an independent set
advice.py      checking what a hint proposes
locating.py    finding the group that spans an element
"""

# Raise this whenever the algorithm comes to ask other queries.
REVISION = 1
