"""An uploaded file, with the options for reading it."""

from matroid_server.readers.options import ReadOptions
from matroid_tables import source

Source = source.Source[ReadOptions]
