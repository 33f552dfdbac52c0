"""A hosted check: what its file declares, and the processes that share its batches."""

import asyncio
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from matroid_common.batch import Ints
from matroid_common.text import printable
from matroid_server import limits
from matroid_server.checks.process import CheckProcess, Failure, NotBegun, log, overdue
from matroid_server.errors import CheckFailed, InputError, SetupError
from matroid_server.jobs.offload import Slots
from matroid_server.matroids import Batch, parse_definition, values
from matroid_server.names import name_for

_DEFAULT_TIMEOUT = 60
# A batch must end well within the client's default timeout of 600 s, even at the check's slowest.
_BATCH_SECONDS = 480
# A failure loses at most this many answers of each process. More would save no time to speak of.
_MOST_ROUNDS = 32
_CAUSE_CHARACTERS = 500


@dataclass(frozen=True)
class Declaration:
    """What importing a check's file declared."""

    size: int
    cost_function: object
    elements: bytes
    """Its size, labels, weights and cost function, as the stored form of a uniform matroid."""
    version: str
    concurrency: int
    timeout: float

    @classmethod
    def parse(cls, settings: dict[str, Any]) -> Self:
        given = {name: value for name, value in settings.items() if value is not None}
        if "labels" in given:
            given.setdefault("size", len(values.items(given["labels"], "labels")))
        if "size" not in given:
            raise values.invalid("a check must set `size`, or `labels` with one for each element")
        concurrency, timeout = given.pop("concurrency", 1), given.pop("timeout", _DEFAULT_TIMEOUT)
        values.integer(concurrency, "concurrency", 1, limits.MAX_CHECK_CONCURRENCY)
        if type(timeout) not in (int, float) or not 0 < timeout <= limits.MAX_CHECK_SECONDS:
            most = f"a number of seconds above 0, and at most {limits.MAX_CHECK_SECONDS:,}"
            values.refuse("timeout", most, timeout)
        version = json.dumps(given.pop("version", None), sort_keys=True)
        parsed = parse_definition({"family": "uniform", "rank": 0, **given})
        cost_function = parsed.cost_function.spec
        return cls(parsed.size, cost_function, parsed.canonical(), version, concurrency, timeout)

    @property
    def digest(self) -> bytes:
        """Of all that every process and every replica must agree on."""
        return hashlib.sha256(self.elements + self.version.encode()).digest()


class Check:
    """One worker's processes for a check. A process that is lost is replaced when next needed."""

    def __init__(self, path: Path, source: bytes, declared: Declaration) -> None:
        self.name, self.declared = name_for(path), declared
        self._path, self._source = path, source
        self._idle: list[CheckProcess] = []
        self._slots = Slots(total=declared.concurrency, per_key=declared.concurrency)

    @classmethod
    def start(cls, file: Path) -> Self:
        """Import a file in each of its processes. Raises `SetupError` if it is not a check."""
        try:
            source = file.read_bytes()
        except OSError as error:
            raise SetupError(f"cannot read {file}: {error.strerror}") from None
        path, seconds = file.absolute(), limits.MAX_CHECK_IMPORT_SECONDS
        processes: list[CheckProcess] = []

        def import_in(count: int) -> list[Any]:
            new = [CheckProcess(name_for(path), path) for _ in range(count)]
            processes.extend(new)
            imports = [process.submit(source.decode("latin-1"), seconds) for process in new]
            try:
                return [outcome.result(patience) for outcome, patience in imports]
            except TimeoutError:
                raise overdue(seconds) from None

        try:
            check = cls(path, source, Declaration.parse(*import_in(1)))
            for settings in import_in(check.declared.concurrency - 1):
                check._require_same(settings)
        except (Failure, InputError) as error:
            _end(processes)
            cause = f" {error.cause}" if isinstance(error, Failure) else f": {error}"
            raise SetupError(f"{file}{printable(cause, _CAUSE_CHARACTERS)}") from None
        check._idle = processes
        return check

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """A worker gets the check without its processes, and starts its own."""
        return type(self), (self._path, self._source, self.declared)

    @property
    def identity(self) -> bytes:
        """What its id is a digest of. No definition starts this way."""
        return b"check " + self.declared.digest + self._source

    @property
    def batch_queries(self) -> int:
        """A batch is answered whole or not at all, so it holds a few queries for each process."""
        rounds = min(max(int(_BATCH_SECONDS / self.declared.timeout), 1), _MOST_ROUNDS)
        return rounds * self.declared.concurrency

    async def answer(self, batch: Batch, key: str) -> NDArray[np.bool_]:
        """Answer for the key of this name, or raise `CheckFailed`.

        Requests take turns query by query. One that fails or is cancelled begins no more queries,
        but lets the running ones end, since a new process would have to import the check again.
        """
        answers, over = np.empty(len(batch), np.bool_), asyncio.Event()

        async def take_turns(queries: Iterator[tuple[int, Ints]]) -> None:
            for number, query in queries:
                async with self._slots.held(key):
                    if over.is_set():
                        return
                    answers[number] = await self._ask(query)

        queries, takers = enumerate(batch.queries()), min(len(batch), self.declared.concurrency)
        try:
            await asyncio.shield(asyncio.gather(*(take_turns(queries) for _ in range(takers))))
        finally:
            over.set()
        return answers

    def close(self) -> None:
        _end(self._idle)
        self._idle = []

    async def _ask(self, query: Ints) -> bool:
        try:
            while self._idle:
                try:
                    return await self._ask_of(self._idle.pop(), query)
                except NotBegun:
                    continue
            return await self._ask_of(await self._new_process(), query)
        except Failure as failure:
            cause = printable(f"{self._path.name} {failure.cause}", _CAUSE_CHARACTERS)
            fields = {"check": self.name, "cause": cause, "traceback": failure.traceback}
            log.error("the check failed", extra={"fields": fields})
            raise CheckFailed(f"the check {self.name!r} {failure.kind}", cause) from None

    async def _ask_of(self, process: CheckProcess, query: Ints) -> bool:
        try:
            return bool(await _outcome(process, query, self.declared.timeout))
        finally:
            if process.usable:
                self._idle.append(process)

    async def _new_process(self) -> CheckProcess:
        try:
            process = CheckProcess(self.name, self._path)
        except OSError as error:
            raise Failure("could not be started", f"could not be started: {error}") from None
        try:
            source, seconds = self._source.decode("latin-1"), limits.MAX_CHECK_IMPORT_SECONDS
            await asyncio.to_thread(self._require_same, await _outcome(process, source, seconds))
        except Failure as failure:
            process.kill()
            raise Failure("could not be imported again", failure.cause, failure.traceback) from None
        return process

    def _require_same(self, settings: dict[str, Any]) -> None:
        try:
            same = Declaration.parse(settings).digest == self.declared.digest
        except InputError:
            same = False
        if not same:
            raise Failure(
                "declares other elements, weights, costs or another version than when it was first "
                "imported; make them the same in every process, or restart if its data has changed"
            )


async def _outcome(process: CheckProcess, order: object, seconds: float) -> Any:
    outcome, patience = process.submit(order, seconds)
    try:
        async with asyncio.timeout(patience):
            return await asyncio.wrap_future(outcome)
    except TimeoutError:
        process.kill()
        raise overdue(seconds) from None


def _end(processes: list[CheckProcess]) -> None:
    for process in processes:
        process.hang_up()
    for process in processes:
        process.wait()
