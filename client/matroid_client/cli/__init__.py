"""The `matroid` command."""


def main() -> None:
    # The tasks' commands import this package, so it cannot import them while it loads.
    from matroid_client.cli import app

    app.main()
