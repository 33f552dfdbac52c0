"""Definitions by name and by id.

A name points at one id at a time. The ids that it pointed at before stay alive, so that a running
job is not disturbed, until they or the name are deleted.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, exists, func, select

from matroid_common.text import quoted
from matroid_server.catalog.loading import Record
from matroid_server.errors import InputError
from matroid_server.names import id_for, invalid_name, is_id, is_name
from matroid_server.storage.database import Database
from matroid_server.storage.schema import definitions, names, secrets

_aliases = names.alias()
_ENTRIES = select(
    names.c.name,
    names.c.id,
    definitions.c.size,
    definitions.c.cost_function,
    func.length(definitions.c.canonical),
    # One id is one set of labels, so a name that hides them hides them under every name.
    exists().where(_aliases.c.id == names.c.id, _aliases.c.hide_labels),
).join_from(names, definitions)
_CURRENT = _ENTRIES.where(~names.c.replaced)


@dataclass(frozen=True, slots=True)
class Entry:
    """What is known of a matroid without reading its definition."""

    name: str
    id: str
    size: int
    cost_function: Any
    stored_bytes: int
    hide_labels: bool

    @property
    def is_check(self) -> bool:
        """A check is code, which never enters the database, so it alone has no definition."""
        return self.stored_bytes == 0


def unknown_matroid(reference: str) -> InputError:
    """The refusal for a name or an id that is not hosted. It says if no name could be like it."""
    if is_name(reference) or reference.startswith("id:"):
        return InputError("unknown-matroid", f"there is no matroid {quoted(reference)}")
    return InputError("unknown-matroid", invalid_name(reference).message)


class Catalog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def put(self, name: str, record: Record, hide_labels: bool | None = None) -> tuple[Entry, bool]:
        """Point `name` at a definition, and say whether that changed what a lookup had found.

        Unless told otherwise, a name that hid its labels goes on hiding them.
        """
        with self._database.reading() as connection:
            secret = connection.execute(select(secrets.c.value).where(secrets.c.name == "id"))
            id = id_for(record.identity or record.canonical.data, secret.scalar_one())
        with self._database.writing() as connection:
            by_name, by_id = _find(connection, name), _find(connection, id)
            if by_id is None:
                connection.execute(
                    definitions.insert().values(
                        id=id,
                        size=record.size,
                        cost_function=json.dumps(record.cost_function),
                        canonical=record.canonical.data,
                    )
                )
            if hide_labels is None:
                hide_labels = by_name is not None and by_name.hide_labels
            named = names.c.name == name
            connection.execute(names.delete().where(named, names.c.id == id))
            connection.execute(names.update().where(named).values(replaced=True))
            if hide_labels:
                connection.execute(names.update().where(named).values(hide_labels=True))
            connection.execute(
                names.insert().values(name=name, id=id, replaced=False, hide_labels=hide_labels)
            )
            entry = _entry(connection.execute(_CURRENT.where(named)).one())
        return entry, any(old not in (None, entry) for old in (by_name, by_id))

    def find(self, reference: str) -> Entry | None:
        """Look up a name or an id. An id goes by the name that it was given last."""
        with self._database.reading() as connection:
            return _find(connection, reference)

    def names_of(self, id: str) -> frozenset[str]:
        """Every name that points at an id, or did until it was given to another."""
        with self._database.reading() as connection:
            return frozenset(connection.scalars(select(names.c.name).where(names.c.id == id)))

    def all(self) -> list[Entry]:
        with self._database.reading() as connection:
            return sorted(map(_entry, connection.execute(_CURRENT)), key=lambda entry: entry.name)

    def canonical(self, id: str) -> bytes:
        with self._database.reading() as connection:
            canonical: bytes | None = connection.scalar(
                select(definitions.c.canonical).where(definitions.c.id == id)
            )
        if canonical is None:
            raise unknown_matroid(id)
        return canonical

    def delete(self, reference: str) -> None:
        """End an id and its names, or a name and those of its ids that no other name has."""
        column = names.c.id if is_id(reference) else names.c.name
        with self._database.writing() as connection:
            if not (is_id(reference) or is_name(reference)) or not (
                connection.execute(names.delete().where(column == reference)).rowcount
            ):
                raise unknown_matroid(reference)
            unnamed = definitions.c.id.not_in(select(names.c.id))
            connection.execute(definitions.delete().where(unnamed))


def _find(connection: Connection, reference: str) -> Entry | None:
    if is_id(reference):
        latest_first = names.c.replaced, names.c.number.desc()
        query = _ENTRIES.where(names.c.id == reference).order_by(*latest_first).limit(1)
    elif is_name(reference):
        query = _CURRENT.where(names.c.name == reference)
    else:
        return None
    row = connection.execute(query).first()
    return None if row is None else _entry(row)


def _entry(row: Sequence[Any]) -> Entry:
    name, id, size, cost_function, stored_bytes, hide_labels = row
    return Entry(name, id, size, json.loads(cost_function), stored_bytes, bool(hide_labels))
