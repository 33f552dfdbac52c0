"""A server of one's own, as a child process, for files and for definitions made in Python."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

from matroid_client.errors import InvalidInput
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.process import ServerProcess
from matroid_client.http.server import Server
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.uploads import Hostable, Upload
from matroid_common.checks import is_check
from matroid_common.reading import ReadingOptions

# Nobody restarts a private server, so it is not worth waiting for.
_PATIENCE = 1.0
# It starts in about a second. A first start, under a virus scanner or heavy load, is far slower.
_START_SECONDS = 120.0
# The server gives a check's first process ten minutes to import it, and then the others.
_CHECK_START_SECONDS = 1200.0


@contextlib.contextmanager
def private_server(*, timeout: float = DEFAULT_TIMEOUT) -> Iterator[Server]:
    """Run a server on loopback with a one-time key, for as many matroids as are needed.

    It keeps nothing on disk and ends with the block, or with this process however that ends.

    Args:
        timeout: The seconds to wait for one reply.

    Example:
        >>> import matroid_client as mc
        >>> with mc.private_server() as server:
        ...     for name in "fano", "vamos":
        ...         print(name, mc.rank(server.host({"family": "named", "name": name}, name)).rank)
        fano 3
        vamos 4
    """
    with _running(timeout) as server:
        yield server


def host(
    matroid: Hostable, /, *, timeout: float = DEFAULT_TIMEOUT, **reading: Unpack[ReadingOptions]
) -> HttpOracle:
    """An oracle for a file, a definition or a networkx graph, on a private server of its own.

    Close it, or use it in a `with` block. For many matroids, one `private_server` is quicker.

    Args:
        matroid: A file's path, a definition as a dictionary, a networkx graph or multigraph, a
            DataFrame or an array. A `.py` file is a check, which runs in processes of its own.
        timeout: The seconds to wait for one reply.
        **reading: How to read the file or the graph. Each option is a flag of the `matroid`
            command with underscores for its hyphens, as in `weight_column="km"`.

    Example:
        >>> import matroid_client as mc
        >>> triangle = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]}
        >>> with mc.host(triangle) as oracle:
        ...     oracle.is_independent([0, 1]), oracle.is_independent([0, 1, 2])
        (True, False)
    """
    with contextlib.ExitStack() as stack:
        if is_check(matroid):
            _refuse_reading_options(reading)
            server = stack.enter_context(_running(timeout, Path(matroid)))
            [description] = server.list()
            return HttpOracle(server._session, description).own(stack)
        upload = Upload.of(matroid, reading)
        server = stack.enter_context(_running(timeout))
        oracle = HttpOracle(server._session, server._put(upload, None))
        oracle.upload = upload
        return oracle.own(stack)


def _refuse_reading_options(reading: ReadingOptions) -> None:
    for name, value in reading.items():
        if name != "weights_optional" and value is not None and value is not False:
            raise InvalidInput(
                f"--{name.replace('_', '-')} does not apply to a check, whose own file sets "
                "its `labels`, `weights` and `cost_function`"
            )


@contextlib.contextmanager
def _running(timeout: float, check: Path | None = None) -> Iterator[Server]:
    with contextlib.closing(ServerProcess.take(check)) as child:
        url = child.url(_START_SECONDS + (_CHECK_START_SECONDS if check else 0))
        with Server(
            url, key=child.key, timeout=timeout, patience=_PATIENCE, proxies=False
        ) as server:
            server._session.why_it_ended = child.why_it_ended
            yield server
