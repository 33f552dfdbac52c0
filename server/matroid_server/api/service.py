"""The parts of one worker, wired together."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial

from matroid_server.api.answering import Oracle
from matroid_server.api.placing import preload
from matroid_server.billing.attribution import Attribution
from matroid_server.billing.group_commit import GroupCommitter
from matroid_server.billing.keys import Keys
from matroid_server.billing.metrics import Metrics
from matroid_server.catalog.hosting import Hosting
from matroid_server.checks.check import Check
from matroid_server.jobs.offload import Offload
from matroid_server.jobs.pool import Pool
from matroid_server.limits import MIB
from matroid_server.logs import RequestLog
from matroid_server.settings import Settings
from matroid_server.storage.database import Database
from matroid_server.storage.leases import Leases

Checks = Mapping[str, Check]
"""The checks that a server was started with, by id."""
NO_CHECKS: Checks = {}


class Service:
    def __init__(self, settings: Settings, database: Database, checks: Checks = NO_CHECKS) -> None:
        self.settings = settings
        self.database = database
        self.metrics = Metrics()
        self.request_log = RequestLog()
        self.keys = Leases(
            database, partial(Keys(database).identify, may_be_open=settings.may_be_open)
        )
        self.offload = Offload(None if settings.private else Pool(preload, settings.work_timeout))
        self.hosting = Hosting(database, self.offload, settings.cache_mib * MIB, checks)
        self.attribution = Attribution()
        self._committer = GroupCommitter(database, self.metrics)
        self.oracle = Oracle(self.hosting, self._committer, self.offload)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._committer.working(
            retry_window=self.settings.retry_window, max_receipts=self.settings.max_receipts
        ):
            yield
        self.request_log.flush()
        self.offload.close()
        for check in self.hosting.checks.values():
            check.close()
        self.database.close()
