"""One folder for each task, and the registry that lists them."""
