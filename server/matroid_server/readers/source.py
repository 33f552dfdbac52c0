"""An uploaded file, with the options for reading it."""

from matroid_common.tables import source
from matroid_server.readers.options import ReadOptions

Source = source.Source[ReadOptions]
