"""Several sessions with one server, for queries that are in flight at once."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from matroid_client.http.session import Session


class SessionPool:
    """For up to `size` threads. A session is made only when all the others are in use."""

    def __init__(self, size: int, new_session: Callable[[], Session]) -> None:
        self.size, self._new_session = size, new_session
        self._idle: deque[Session] = deque()

    @contextmanager
    def borrowed(self) -> Iterator[Session]:
        try:
            session = self._idle.pop()
        except IndexError:
            session = self._new_session()
        try:
            yield session
        finally:
            self._idle.append(session)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
