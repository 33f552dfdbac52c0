"""An uploaded file."""

from matroid_common.tables.source import Source

__all__ = ["Source"]
