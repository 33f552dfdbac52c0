"""The query parameters of an upload."""

from matroid_server.readers import ReadOptions as UploadOptions
from matroid_server.readers import parse_options

__all__ = ["UploadOptions", "parse_options"]
