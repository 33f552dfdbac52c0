"""Solve matroid problems through a billed independence oracle.

The names are listed in `public.py`. They load on first use, so that the `matroid` command can start
its private server before it imports NumPy.
"""

import importlib.util as _util
import typing as _typing
from importlib import import_module as _import

import matroid_client.aliases as _aliases

_aliases.install()

if _typing.TYPE_CHECKING:
    from matroid_client.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from matroid_client import notebook` asks here first, perhaps while the rest is loading.
        module = name.isidentifier() and _util.find_spec(f"{__name__}.{name}")
        if module and module.submodule_search_locations is None:
            return _import(module.name)
        if name == "__all__" or not name.startswith("_"):
            _load()
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        _load()
        return list(globals())

    def _load() -> None:
        public = _import(f"{__name__}.public")
        for name in "__all__", *public.__all__:
            globals().setdefault(name, getattr(public, name))  # A caller may have replaced one.
        for old in _aliases.NAMES_BY_MODULE:
            _import(f"{__name__}.{old}")
