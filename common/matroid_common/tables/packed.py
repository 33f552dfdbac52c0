"""Long columns, kept as blocks of text. A list of a million cells would take ten times the room."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import overload

# A block's cells fit in a processor's cache while they are sorted into columns.
_BLOCK_CHARACTERS = 1 << 16


class Packed(Sequence[str]):
    """Cells that hold no line end. Each block is some of them, joined by line ends."""

    def __init__(self, blocks: list[str], sizes: list[int]) -> None:
        self.blocks, self._sizes = blocks, sizes
        self._starts = [0, *accumulate(sizes)]
        self._open: tuple[int, list[str]] = -1, []

    def after(self, cells: Sequence[str]) -> Sequence[str]:
        """A column of `cells` and then these."""
        if any("\n" in cell for cell in cells):
            return [*cells, *self]
        if not cells:
            return self
        return Packed(["\n".join(cells), *self.blocks], [len(cells), *self._sizes])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self.blocks)

    def __contains__(self, cell: object) -> bool:
        return any(f"\n{cell}\n" in f"\n{block}\n" for block in self.blocks)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        row = range(len(self))[index]
        block = bisect_right(self._starts, row) - 1
        if self._open[0] != block:
            self._open = block, self.blocks[block].split("\n")
        return self._open[1][row - self._starts[block]]


def joined(cells: Sequence[str]) -> str:
    """A column as one text with a cell on each line, for checks that run at the speed of C."""
    return "\n".join(cells.blocks if isinstance(cells, Packed) else cells)


def split_regular(text: str, start: int, delimiter: str, width: int) -> list[Packed]:
    """The columns of the lines from `start` on, or none unless all of those lines are regular.

    A regular line has `width` cells, and no quote, comment, bracket or empty cell.
    """
    if delimiter == " ":
        cell, gap, margin = r"""[^\s"'#%/(][^\s"]*+""", r"[ \t]++", r"[ \t]*+"
    else:
        gap, margin = re.escape(delimiter), ""
        cell = rf"""[^\s"'#%/{gap}][^\n"(\\{gap}]*+(?<!\s)"""
    regular = re.compile(rf"(?:{margin}{cell}(?:{gap}{cell}){{{width - 1}}}{margin}(?:\n|\Z))++")
    columns: list[list[str]] = [[] for _ in range(width)]
    sizes = []
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        block = text[start:end] if end < len(text) else text[start:].rstrip("\n")
        start = end
        if not block:
            break
        if not regular.fullmatch(block):
            return []
        if delimiter == " ":
            cells = block.split()
        else:
            cells = block.rstrip("\n").replace("\n", delimiter).split(delimiter)
        sizes.append(len(cells) // width)
        for index, column in enumerate(columns):
            column.append("\n".join(cells[index::width]))
    return [Packed(column, sizes) for column in columns] if sizes else []
