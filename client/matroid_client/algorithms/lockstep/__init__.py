"""Push-relabel with every search in the same few requests. Packing bases uses it too."""

# Goes up whenever this package comes to ask other queries.
REVISION = 2
