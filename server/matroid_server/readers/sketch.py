"""What a drawing needs of a user's own file: its edges and their places, or its jobs' slots."""

import json

from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server.readers import read
from matroid_server.readers.formats import format_of


def sketch(content: bytes, options: ReadOptions) -> dict[str, object]:
    """Its `edges`, `windows` or `groups`, and what is known of the vertices."""
    definition, notes = read(content, options)
    stored = json.loads(definition.canonical())
    fields: dict[str, object] = {}
    if definition.family in ("graphic", "bicircular"):
        fields["edges"] = [[str(u), str(v)] for u, v in stored["edges"]]
    elif definition.family == "scheduling":
        fields["windows"] = [[1, deadline] for deadline in stored["deadlines"]]
    elif definition.family == "convex-transversal":
        fields["windows"] = stored["intervals"]
        fields["are_days"] = any(note.startswith("Dates were read") for note in notes)
    elif definition.family == "partition":
        fields["groups"] = list(map(str, stored["groups"]))
    source = Source(content, options)
    file_format = format_of(source)
    # A plain table has no vertices of its own, and reading it again would only take time.
    if file_format.name not in ("table", "xlsx") or options.points:
        table = file_format.read(source)
        if isinstance(table, Table):
            fields |= {"names": dict(table.vertex_labels), "vertices": dict(table.vertices)}
            if "edges" not in fields and table.is_graph and len(table) == definition.size:
                fields["edges"] = list(zip(*table.columns[:2], strict=True))
    return fields
