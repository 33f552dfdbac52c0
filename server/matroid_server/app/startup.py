"""What `serve` does before it listens."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from matroid_common.checks import is_check
from matroid_server import logs
from matroid_server.api.service import Checks
from matroid_server.app import listening
from matroid_server.billing.keys import Keys
from matroid_server.catalog.definitions import Catalog
from matroid_server.catalog.loading import Record, check_record, read_upload
from matroid_server.checks.check import Check
from matroid_server.errors import InputError, SetupError, check_limit
from matroid_server.limits import MIB
from matroid_server.logs import log
from matroid_server.names import name_for
from matroid_server.readers import ReadOptions
from matroid_server.settings import Settings, is_loopback
from matroid_server.storage.database import Database
from matroid_server.storage.migrate import migrate


def serve(settings: Settings, files: Sequence[Path]) -> None:
    logs.configure(settings.log_level)
    database = Database.of(settings)
    if database.in_memory and settings.workers > 1:
        raise SetupError("workers cannot share a database in memory; give --database a file")
    migrate(database)
    _check_exposure(settings, has_keys=bool(Keys(database).all()))
    with listening.listen(settings) as listener, hosted(files, settings, database) as checks:
        log.info("starting", extra={"fields": {"database": database.name}})
        if settings.workers == 1:
            listening.run_here(settings, database, listener, checks)
        else:
            database.close()
            for check in checks.values():
                check.close()
            listening.run_workers(settings, listener, checks)


def _check_exposure(settings: Settings, *, has_keys: bool) -> None:
    if not has_keys and not settings.may_be_open:
        raise SetupError(
            f"refusing to listen on {settings.host} without keys: add one with "
            "'matroid-server keys add NAME --admin', or let everyone in with --no-auth"
        )
    if has_keys and settings.no_auth:
        log.warning("the database has keys, so they are required in spite of --no-auth")
    if has_keys and not settings.metrics_token and not is_loopback(settings.host):
        log.warning("/metrics shows anyone what each key spends; protect it with --metrics-token")


@contextmanager
def hosted(files: Sequence[Path], settings: Settings, database: Database) -> Iterator[Checks]:
    """Host all of the files, or none if one is refused. Checks end with the block."""
    named: dict[str, Path] = {}
    for file in files:
        if (other := named.setdefault(name_for(file), file)) != file:
            raise SetupError(f"{other} and {file} would both be hosted as {name_for(file)!r}")
    with ExitStack() as stack:
        readings: dict[str, tuple[Record, list[str]]] = {}
        started: dict[bytes | None, Check] = {}
        for name, file in named.items():
            if not is_check(file):
                readings[name] = _read(file, settings.max_upload_mib * MIB)
                continue
            check = stack.enter_context(closing(Check.start(file)))
            # Two copies of one file can still answer differently, from the files beside each.
            if (twin := started.setdefault(check.identity, check)) is not check:
                raise SetupError(
                    f"{named[twin.name]} and {file} would have one id; give each its own `version`"
                )
            readings[name] = check_record(check), []
        checks = {}
        for name, (record, notes) in readings.items():
            id = Catalog(database).put(name, record)[0].id
            log.info("hosting", extra={"fields": {"matroid": name, "id": id, "notes": notes}})
            if record.identity:
                checks[id] = started[record.identity]
        yield checks


def _read(file: Path, max_bytes: int) -> tuple[Record, list[str]]:
    try:
        check_limit("its size in bytes", file.stat().st_size, max_bytes)
        record, _, notes = read_upload(file.read_bytes(), ReadOptions(filename=file.name))
    except OSError as error:
        raise SetupError(f"cannot read {file}: {error.strerror}") from None
    except InputError as error:
        raise SetupError(f"{file}: {error}") from None
    return record, notes
