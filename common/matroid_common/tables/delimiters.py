"""Which character separates the cells of a text."""

import re

from matroid_common.tables.header import familiar_names
from matroid_common.tables.source import AnySource
from matroid_common.tables.splitting import hide_tuples, split_line
from matroid_common.tables.table import SAMPLE_ROWS

# Where two are equally likely, the first wins: commas also turn up inside numbers and names.
DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBERS = re.compile(r"\d+\s+\d+(\s+[-+\d][\d.,eE+-]*)*")
_RULE = re.compile(r"[-=+|: ]{3,}")


def likeliest_delimiter(source: AnySource) -> str:
    lines = source.sample or source.head.split("\n")[:SAMPLE_ROWS]
    sample = [hide_tuples(line) for line in lines if not _RULE.fullmatch(line)] or lines
    splits = {mark: [split_line(line, mark) for line in sample] for mark in DELIMITERS}
    reach = {mark: sum(len(row) > 1 for row in rows) for mark, rows in splits.items()}
    # Numbers with any mix of spaces and tabs between them, unless tabs mark empty cells.
    numeric = [line for line in sample if _NUMBERS.fullmatch(line.strip())]
    if numeric[:1] == sample[:1] and not any("\t\t" in line.strip() for line in numeric):
        if all(len(row) < 2 or " " in row[0] + row[1] for row in splits["\t"][:1]) or (
            reach["\t"] < len(numeric)
        ):
            return " "
    # A mark that is only ever inside a quoted word, as in `"Bar, west" b`, separates nothing.
    unquoted = [re.sub(r'(?<!\S)"[^"]*"(?!\S)', "", line) for line in sample]
    common = [
        mark
        for mark in DELIMITERS[:-1]
        if reach[mark] > len(sample) / 3 and any(mark in line for line in unquoted)
    ]
    if not common:
        return " " if reach[" "] > len(sample) / 3 else ","

    def evidence(mark: str) -> tuple[int, int]:
        names = max(familiar_names(source, row) for row in splits[mark])
        is_wide = 2 * reach[mark] > max(map(reach.__getitem__, common))
        return names if names > 1 and is_wide else 0, reach[mark]

    best = max(common, key=evidence)
    if not evidence(best)[0] and len({len(row) for row in splits[" "]}) == 1 < len(splits[" "][0]):
        if len({len(row) for row in splits[best]}) > 1 and len(splits[best][0]) == 1:
            if not any(", " in line for line in unquoted):
                return " "  # Only the spaces give every line as many cells as the first.
    # "a b 1,5" under "from to weight", or with no header, has spaces between its columns.
    decimals = all(re.fullmatch(r"(\S+\s+){2,}-?\d+(,\d+)?\s*", line) for line in sample[1:])
    spaced = reach[" "] == len(sample) and (evidence(" ")[0] or decimals)
    if best == "," and spaced and not evidence(best)[0] and ", " not in unquoted[-1]:
        return " "
    return best
