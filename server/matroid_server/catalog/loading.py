"""The slow steps from a file or a stored definition. Each may run in a child process."""

from typing import NamedTuple

from pydantic_core import to_json

from matroid_server.catalog.definitions import Record
from matroid_server.matroids import Matroid, parse_definition_json
from matroid_server.readers import ReadOptions, read


class Upload(NamedTuple):
    record: Record
    matroid: Matroid
    notes: list[str]


def read_upload(content: bytes, options: ReadOptions) -> Upload:
    """Read a file and build its matroid, so that nothing is stored that cannot be answered."""
    reading = read(content, options)
    definition = reading.definition
    record = Record(definition.canonical(), definition.size, definition.cost_function.spec)
    return Upload(record, definition.build(), reading.notes)


def build(canonical: bytes) -> Matroid:
    return parse_definition_json(canonical).build()


def elements_json(canonical: bytes, with_labels: bool) -> bytes:
    definition = parse_definition_json(canonical)
    labels = definition.labels if with_labels else list(map(str, range(definition.size)))
    return to_json({"labels": labels, "weights": definition.weights})
