"""Stands in for `Checker` until its last user has moved."""

from typing import Any

from matroid_client.hints.checker import Checker


class Adviser(Checker):
    def __init__(self, hint: Any) -> None:
        super().__init__(hint)

    def __bool__(self) -> bool:
        return self.hint is not None

    def report(self) -> Any:
        return super().report() if self else None
