"""Wiring, listening, the private server and the `matroid-server` command."""
