"""What both sides know of a check: a Python file, run only if a command line names it."""

import os
from pathlib import PurePath
from typing import TypeGuard

NO_UPLOADED_CODE = (
    "a Python check cannot be uploaded, because no request may bring code; host it with "
    "'matroid-server serve FILE.py' on the server's machine, or give the file itself as the source"
)


def is_check(file: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(file, str | os.PathLike) and PurePath(file).suffix.lower() == ".py"
