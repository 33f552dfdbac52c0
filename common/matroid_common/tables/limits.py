"""Every limit on a table, each far above real use."""

MIB = 1 << 20

MAX_UNPACKED_BYTES = 512 * MIB
MAX_LINES = 50_000_000  # GML and XML take several for each edge
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000_000
MAX_CELLS = 100_000_000  # rows times columns, and likewise the values in JSON
MAX_BRACKETS = 50_000_000  # the tags in XML, and the lists and objects in JSON
MAX_NUMBER_CHARACTERS = 400  # any float fits
