"""What an operator can set. `cli.py` gives each a flag, a MATROID_* variable and its help."""

import ipaddress
from dataclasses import dataclass, field
from enum import StrEnum

from matroid_server.limits import MAX_QUERY_BYTES, MAX_UPLOAD_BYTES, MAX_WORK_SECONDS, MIB


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    workers: int = 1
    shutdown_timeout: int = 30
    log_level: LogLevel = LogLevel.INFO

    database: str = field(default="sqlite:///matroid-oracle.db", repr=False)
    database_timeout: float = 5.0
    durable: bool = False
    retry_window: int = 3600
    max_receipts: int = 5_000_000

    no_auth: bool = False
    metrics_token: str | None = field(default=None, repr=False)
    hide_labels: bool = False

    cache_mib: int = 1024
    max_upload_mib: int = MAX_UPLOAD_BYTES // MIB
    max_query_mib: int = MAX_QUERY_BYTES // MIB
    work_timeout: float = MAX_WORK_SECONDS

    private: bool = False
    """Whether this is the server behind a file source, whose one caller waits for each reply."""

    @property
    def may_be_open(self) -> bool:
        """Whether anyone is let in for as long as the database has never held a key."""
        return self.no_auth or is_loopback(self.host)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
