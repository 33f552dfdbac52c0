"""One file as two matroids on the same elements: two readings of it, or an assignment's sides."""

import contextlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict, Unpack, cast, overload

import numpy as np

from matroid_client.arguments import in_element_order, whole_number
from matroid_client.errors import InvalidInput, MatroidError, OracleRefused
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import private_server
from matroid_client.http.server import Server
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.uploads import Hostable, Upload
from matroid_client.oracle.batch import Ints
from matroid_common.reading import ReadingOptions

# Advice such as `--first group=worker`, which a program follows with `first={"group": "worker"}`.
_SIDE_FLAG = re.compile(r"--(first|second) ([a-z-]+)=(?:'([^']*)'|(\w+))")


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
        matroid: The file's path, a DataFrame or a networkx graph.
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
        try:
            with _advice_for_programs():
                oracles = server.host_upload(one, "first"), server.host_upload(two, "second")
        except InvalidInput as refusal:
            by_ends = {first.get("group"), second.get("group")} == {"source", "target"}
            if by_ends and "matroid assign" not in refusal.args[0]:
                refusal.args = (f"{refusal.args[0]}; for a cost matrix, use 'matroid assign'",)
            raise
        yield oracles


class SideOptions(TypedDict, total=False):
    """The options for one side of an assignment."""

    group: str | None
    capacity: int | Mapping[Any, int] | Iterable[int] | None
    capacity_column: str | None


@dataclass(frozen=True, eq=False)
class PairLabels(Sequence[str]):
    """Labels such as "Ann -- cook", made when they are asked for, since a matrix has so many.

    Each field has an entry for each side. All is the user's own data, and no algorithm sees it.
    """

    titles: Sequence[str]
    """What the members are, such as "worker"."""
    names: Sequence[Sequence[str]]
    members: Sequence[Ints]
    """The place in `names` of each pair's member."""

    def __len__(self) -> int:
        return len(self.members[0])

    @overload
    def __getitem__(self, pair: int) -> str: ...
    @overload
    def __getitem__(self, pair: slice) -> list[str]: ...
    def __getitem__(self, pair: int | slice) -> str | list[str]:
        if isinstance(pair, slice):
            return [self[each] for each in range(len(self))[pair]]
        return f"{self.names[0][self.members[0][pair]]} -- {self.names[1][self.members[1][pair]]}"


class SideOracle(HttpOracle):
    """One side of an assignment: the partition matroid of the allowed pairs, by their members."""

    pairs: PairLabels
    pair_weights: Sequence[float] | None

    @property
    def labels(self) -> Sequence[str]:
        return self.pairs

    @property
    def weights(self) -> Sequence[float] | None:
        return self.pair_weights


class Sides(NamedTuple):
    """The two oracles of an assignment."""

    first: SideOracle
    second: SideOracle


@contextlib.contextmanager
def host_assignment(
    source: Hostable,
    /,
    *,
    first: SideOptions | None = None,
    second: SideOptions | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    **reading: Unpack[ReadingOptions],
) -> Iterator[Sides]:
    """The two sides of an assignment on a private server, for `assign`, `verify` and `intersect`.

    Each allowed pair is an element. The oracles' `notes` say how the source was read.

    Args:
        source: A matrix, a table of pairs or a bipartite graph, as for `assign`.
        first: The `group`, `capacity` or `capacity_column` of the first side, as for `assign`.
        second: Those of the second.
        timeout: The seconds to wait for one reply.
        **reading: How to read the source, as for `host`.

    Example:
        >>> import matroid_client as mc
        >>> with mc.host_assignment([[4, 1], [2, 0]]) as sides:
        ...     mc.verify(sides, mc.assign(sides)).reason
        'its 2 pairs of weight 4 make the heaviest of the largest assignments'
    """
    options: list[dict[str, Any]] = [{**reading, **(own or {})} for own in (first, second)]
    # Only one capacity for all is a reading option. One for each member is matched here.
    each = [
        None if np.isscalar(own.get("capacity")) else own.pop("capacity", None) for own in options
    ]
    upload = Upload.of_assignment(source, *cast(list[ReadingOptions], options))
    with private_server(timeout=timeout) as server:
        with _advice_for_programs():
            read = read_file(server, "assignment", upload)
        titles, names, capacities, members = map(list, zip(*read.pop("sides"), strict=True))
        if hasattr(source, "tocoo"):  # Its file counted from 1, and Python counts from 0.
            names = [list(map(str, range(len(own)))) for own in names]
        members = [np.array(own, np.int32) for own in members]
        pairs, oracles = PairLabels(titles, names, members), []
        for side, name in enumerate(("first", "second")):
            if each[side] is not None:
                capacities[side] = _by_member(each[side], names[side])
            counts = {str(member): count for member, count in enumerate(capacities[side])}
            definition = {"family": "partition", "groups": members[side], "capacities": counts}
            upload = Upload.of(definition, {"cost_function": options[side].get("cost_function")})
            oracle = SideOracle(server._session, server._put(upload, name), server._pool)
            oracle.pairs, oracle.pair_weights = pairs, read["weights"]
            oracle.notes = tuple(read["notes"])
            oracles.append(oracle)
        yield Sides(*oracles)


def read_file(private: Server, what: str, upload: Upload) -> dict[str, Any]:
    """Have a private server read a file as an "assignment" or for a "sketch". Nothing is hosted."""
    path, headers = f"/readings/{what}?{upload.query}", {"Content-Type": upload.content_type}
    try:
        reply = private._session.request("POST", path, upload.content, headers)
    except OracleRefused as refusal:
        if refusal.status in (413, 422):
            raise InvalidInput(refusal.args[0]) from refusal
        raise
    fields: dict[str, Any] = json.loads(reply.body)
    return fields


def _by_member(capacities: Any, names: Sequence[str]) -> list[int]:
    if isinstance(capacities, Mapping):
        capacities = {str(name): capacity for name, capacity in capacities.items()}
    ordered = list(in_element_order(capacities, len(names), names, "capacities"))
    if len(ordered) != len(names):
        raise InvalidInput(f"there are {len(ordered):,} capacities for a side of {len(names):,}")
    return [whole_number("a capacity", capacity, 0) for capacity in ordered]


@contextlib.contextmanager
def _advice_for_programs() -> Iterator[None]:
    def as_keyword(found: re.Match[str]) -> str:
        return f"{found[1]}={ {found[2].replace('-', '_'): found[3] or found[4]} }"

    try:
        yield
    except InvalidInput as error:
        if not MatroidError._names_flags:
            error.args = (_SIDE_FLAG.sub(as_keyword, error.args[0]),)
        raise
