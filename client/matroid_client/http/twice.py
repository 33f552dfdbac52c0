"""One file as two matroids on the same elements."""

import contextlib
from collections.abc import Iterator

from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import private_server
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.uploads import Hostable, ReadingOptions, Upload


@contextlib.contextmanager
def host_twice(
    matroid: Hostable,
    /,
    first: ReadingOptions,
    second: ReadingOptions,
    *,
    timeout: float = DEFAULT_TIMEOUT,
) -> Iterator[tuple[HttpOracle, HttpOracle]]:
    """Two readings of one file on a private server, with the same elements and labels.

    A row that either reading leaves out is left out of both.

    Args:
        matroid: The file's path, or a networkx graph.
        first: The reading options of the first matroid.
        second: Those of the second.
        timeout: The seconds to wait for one reply.

    Example:
        >>> from matroid_client.http.twice import host_twice
        >>> import pathlib
        >>> _ = pathlib.Path("links.csv").write_text("from,to\\na,c\\nb,c\\n")
        >>> with host_twice("links.csv", {}, {"group": "target"}) as (forest, heads):
        ...     forest.is_independent([0, 1]), heads.is_independent([0, 1])
        (True, False)
    """
    one, two = Upload.twice(matroid, first, second)
    with private_server(timeout=timeout) as server:
        yield server.host_upload(one, "first"), server.host_upload(two, "second")
