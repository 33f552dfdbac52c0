"""Asking an oracle that takes one query at a time, with several in flight."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

from matroid_client.arguments import whole_number
from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.protocol import BeforeRequest, OnReply

# Each query in flight takes a thread, and over HTTP a connection.
MOST_IN_FLIGHT = 512


def checked_concurrency(concurrency: object) -> int:
    in_flight = whole_number("concurrency", concurrency, 1)
    if in_flight > MOST_IN_FLIGHT:
        raise InvalidInput(f"the concurrency is {in_flight:,}, and the limit is {MOST_IN_FLIGHT}")
    return in_flight


def ask_one_by_one(
    queries: Iterable[Ints],
    ask: Callable[[Ints], Reply],
    concurrency: int,
    on_reply: OnReply,
    before_request: BeforeRequest,
) -> None:
    """Ask every query, up to `concurrency` at once. The callbacks run in the caller's thread.

    After a failure nothing more is sent. The queries in flight are paid for all the same, so their
    replies are awaited and passed on before the failure is raised.
    """
    if concurrency == 1:
        for position, query in enumerate(queries):
            before_request()
            on_reply(position, ask(query))
        return

    arrivals: SimpleQueue[tuple[int, Reply | BaseException]] = SimpleQueue()
    failures: list[BaseException] = []
    in_flight = 0

    def work(position: int, query: Ints) -> None:
        try:
            arrivals.put((position, ask(query)))
        except BaseException as failure:
            arrivals.put((position, failure))

    def receive() -> None:
        nonlocal in_flight
        position, outcome = arrivals.get()
        in_flight -= 1
        if isinstance(outcome, BaseException):
            failures.append(outcome)
        else:
            on_reply(position, outcome)

    threads = ThreadPoolExecutor(concurrency, "query")
    try:
        for position, query in enumerate(queries):
            while in_flight == concurrency or not arrivals.empty():
                receive()
            if failures:
                break
            before_request()
            threads.submit(work, position, query)
            in_flight += 1
    finally:
        threads.shutdown(wait=False)
        while in_flight:
            receive()
    if failures:
        raise failures[0]
