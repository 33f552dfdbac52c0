"""Push-relabel with every search in the same few requests. Packing bases uses it too."""
