"""A user's file as a definition.

`matroid_common.tables` unpacks and decodes the bytes. One of the `formats` turns them into a
`Table`, a
`Matrix` or a definition. `interpret` decides which family a table holds, and reads its columns.
"""

from matroid_server.readers.options import ReadOptions
from matroid_server.readers.reading import Reading, read

__all__ = ["ReadOptions", "Reading", "read"]
