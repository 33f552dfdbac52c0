"""What `serve` does before it listens."""

from collections.abc import Sequence
from pathlib import Path

from matroid_server import logs
from matroid_server.app import listening
from matroid_server.billing.keys import Keys
from matroid_server.catalog.definitions import Catalog
from matroid_server.catalog.loading import read_upload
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
    with listening.listen(settings) as listener:
        _host_files(Catalog(database), files, settings.max_upload_mib * MIB)
        log.info("starting", extra={"fields": {"database": database.name}})
        if settings.workers == 1:
            listening.run_here(settings, database, listener)
        else:
            database.close()
            listening.run_workers(settings, listener)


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


def _host_files(catalog: Catalog, files: Sequence[Path], max_bytes: int) -> None:
    """Host all of the files, or none if one of them is refused."""
    named: dict[str, Path] = {}
    for file in files:
        if (other := named.setdefault(name_for(file), file)) != file:
            raise SetupError(f"{other} and {file} would both be hosted as {name_for(file)!r}")
    readings = {}
    for name, file in named.items():
        try:
            check_limit("its size in bytes", file.stat().st_size, max_bytes)
            record, _, notes = read_upload(file.read_bytes(), ReadOptions(filename=file.name))
        except OSError as error:
            raise SetupError(f"cannot read {file}: {error.strerror}") from None
        except InputError as error:
            raise SetupError(f"{file}: {error}") from None
        readings[name] = record, notes
    for name, (record, notes) in readings.items():
        entry, _ = catalog.put(name, record)
        log.info("hosting", extra={"fields": {"matroid": name, "id": entry.id, "notes": notes}})
