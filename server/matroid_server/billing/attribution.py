"""Which name a query by id is booked to, when several names share that id."""

from matroid_server.catalog.cache import Cache
from matroid_server.catalog.definitions import Entry
from matroid_server.catalog.hosting import Found
from matroid_server.limits import MIB

# Room for the lookups of some thousands of connections.
_MEMORY_BYTES = 16 * MIB


class Attribution:
    """Remembers the names that callers looked up, for those who do not say which they used."""

    def __init__(self) -> None:
        self._looked_up: Cache[str] = Cache(_MEMORY_BYTES)

    def remember(self, key: str, connection: object, entry: Entry) -> None:
        """Note that a caller has learned an entry's id from its name."""
        self._looked_up.put((entry.id, key, connection), entry.name)
        self._looked_up.put((entry.id, key), entry.name)

    def name_used(self, key: str, connection: object, found: Found, stated: str) -> str:
        """The first of these that is a name of the id, or else its newest name.

        They are the name that the request states, the one last looked up over its connection, and
        the one last looked up with its key.
        """
        id = found.entry.id
        clues = stated, self._looked_up.get((id, key, connection)), self._looked_up.get((id, key))
        return next((name for name in clues if name and name in found.names), found.entry.name)
