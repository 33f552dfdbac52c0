"""Running several searches side by side, so that they share their requests."""

from collections.abc import Iterable
from contextlib import closing, suppress

from matroid_client.queries.asking import Asking, Questions


class Interleaver:
    """Tasks that run side by side. One may join at any time, and each leaves when it is done."""

    def __init__(self) -> None:
        self._waiting: list[tuple[Asking[None], Questions]] = []

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, task: Asking[None]) -> None:
        if (groups := next(task, None)) is not None:
            self._waiting.append((task, groups))

    def step(self) -> Asking[None]:
        """Ask the next queries of every task at once."""
        answers = yield [group for _, groups in self._waiting for group in groups]
        start, asked = 0, self._waiting
        self._waiting = []
        for task, groups in asked:
            end = start + sum([len(group.lengths) for group in groups])
            with suppress(StopIteration):
                self._waiting.append((task, task.send(answers[start:end])))
            start = end

    def close(self) -> None:
        for task, _ in self._waiting:
            task.close()


def together(tasks: Iterable[Asking[None]]) -> Asking[None]:
    """Run tasks side by side until all are done."""
    with closing(Interleaver()) as interleaver:
        for task in tasks:
            interleaver.add(task)
        while interleaver:
            yield from interleaver.step()
