"""One look for every plot. Importing this loads matplotlib."""

import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from matroid_client.errors import InvalidInput
from matroid_client.files import check_writable, write_atomically
from matroid_common.text import printable

FORMATS = ("png", "svg", "pdf")
GREY = "#555555"

# Okabe and Ito's palette, and for users' algorithms part of Paul Tol's: both suit the colour-blind.
_COLOURS = {
    "auto": "#0072b2",
    "parallel": "#56b4e9",
    "greedy": "#d55e00",
    "bounded-circumference": "#009e73",
    "push-relabel": "#e69f00",
    "push-relabel, untruncated": "#cc79a7",
}
_OTHER_COLOURS = ("#882255", "#332288", "#999933", "#aa4499", "#44aa99", "#000000")
_STYLE = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.titlesize": 13,
    "figure.titleweight": "bold",
    "grid.color": "#e8e8e8",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "savefig.dpi": 120,
}
_LONGEST_NAME = 32


def check_plot_path(path: Path) -> None:
    """Raise now what `drawing` would raise later."""
    if _format(path) not in FORMATS:
        endings = ", ".join(f".{ending}" for ending in FORMATS)
        raise InvalidInput(f"cannot draw {path}: the name must end in one of {endings}")
    check_writable(path)


class _Picture(Figure):
    """A figure that shows itself in a notebook, which a plain one does only after pyplot."""

    def image(self, kind: str) -> bytes:
        with _styled():
            self.savefig(image := io.BytesIO(), format=kind)
        return image.getvalue()

    def _repr_png_(self) -> bytes:
        return self.image("png")


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which is no reason to complain.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@contextmanager
def drawing(
    path: Path | None, *, rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 4.5)
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure of `size` inches and its axes, row by row. It is saved when the block ends."""
    if path is not None:
        check_plot_path(path)
    with _styled():
        figure = _Picture(figsize=size, layout="constrained")
        yield figure, list(figure.subplots(rows, columns, squeeze=False).flat)
    if path is not None:
        write_atomically(path, figure.image(_format(path)))


def colour(algorithm: str) -> str:
    """The colour that an algorithm has in every plot."""
    pick = zlib.crc32(algorithm.encode(errors="replace")) % len(_OTHER_COLOURS)
    return _COLOURS.get(algorithm, _OTHER_COLOURS[pick])


def literal(text: str, longest: int = _LONGEST_NAME) -> str:
    """A user's text, which matplotlib would otherwise read as mathematics or leave off a legend."""
    shown = printable(text, longest).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def _format(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
