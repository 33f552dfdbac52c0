"""The ends of the edges, when no name or option says which columns they are.

They are the first two unless the cells show otherwise: the two ends of a graph's edges share
vertices, and no other column shares any. Where the cells leave a doubt, the table is refused.
Each step below returns None for such a doubt.
"""

from typing import NoReturn

from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import count_up, is_value
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import NOUNS, meaning
from matroid_server.readers.interpret.columns import Columns, has_names
from matroid_server.readers.interpret.contents import AMOUNTS, COMPARED_COLUMNS, Contents, Pair


def guess_ends(columns: Columns) -> Pair:
    table, options, contents = columns.table, columns.options, Contents(columns.table)
    roles = {"--weight-column": options.weight_column, "--label": options.label}
    given = {table.find(name, option) for option, name in roles.items() if name is not None}
    free = [column for column in range(len(table.names)) if column not in given]
    data = [column for column in free if column >= table.row_names]
    candidates = [column for column in contents.open_columns() if column not in given]

    if len(candidates) < 2:
        ends = _despite_their_names(table, data) or _despite_their_names(table, free)
    else:
        ends = _among(contents, candidates)
        passed_over = [column for column in data[:2] if column not in candidates]
        if ends and passed_over:
            ends = _or_the_first_two(contents, ends, passed_over[0], (data[0], data[1]))
    # As in "apple, 4.5", the second column is likelier a weight.
    if ends and not contents.linked(*ends) and sum(map(contents.has_fractions, ends)) == 1:
        ends = None
    # The user says that it is a graph, and nothing speaks for any other two columns.
    if not ends and options.family and has_names(table) and data[1:] and not contents.links(data):
        ends = data[0], data[1]

    source, target = ends or _refuse(contents, data)
    is_a_list = contents.is_text(source) and contents.is_distinct(source)
    if len(data) == 2 and is_a_list and not contents.is_text(target):
        title = table.title(target)
        columns.source.notes.append(f"The numbers in {title} were read as vertices, not weights.")
    return source, target


def _despite_their_names(table: Table, columns: list[int]) -> Pair | None:
    """Any column but one of amounts can be an end, as in "id, parent"."""
    usable = [column for column in columns if meaning(table.names[column]) not in AMOUNTS]
    return (usable[0], usable[1]) if usable[1:] else None


def _or_the_first_two(contents: Contents, ends: Pair, passed: int, leading: Pair) -> Pair | None:
    """One of the first two columns was `passed` over for its name, and may yet be an end."""
    names = contents.table.names
    if meaning(names[passed]) in AMOUNTS:
        return ends
    if not contents.linked(*leading):
        is_a_number = contents.is_text(ends[0]) and not contents.is_text(passed)
        return ends if contents.linked(*ends) or is_a_number else None
    if not contents.linked(*ends):
        return leading
    # Small numbers are in every column, so only names tell "id, a, b" from "id, parent, depth".
    is_vertex = [meaning(names[column]) in {*NOUNS, "parent"} for column in ends]
    if all(is_vertex) or all(len(names[column]) == 1 for column in ends):
        return ends
    return leading if is_vertex[0] else None


def _among(contents: Contents, candidates: list[int]) -> Pair | None:
    first, second, *others = candidates
    if not others:
        return first, second
    texts = list(filter(contents.is_text, candidates))
    if texts[:2] == [first, second]:
        return _among_words(contents, texts)
    links, is_numbered = contents.links(texts), count_up(contents.table.columns[first])
    if contents.linked(first, second) and not (links and is_numbered):  # 1, 2, 4
        return first, second
    if links:  # 4, a, b
        return links[0] if len(links) == 1 else None
    if is_numbered and others[1:] and second in texts and len(contents.table) > 2:  # 0, a, x, 4
        return _among(contents, candidates[1:])
    if len(texts) > 1:
        if len(texts) == 2 and is_numbered:  # 0, a, x
            return texts[0], texts[1]
        return None if {first, second} & set(texts) else (first, second)
    if first in texts:  # A name for each row and then numbers may as well be jobs.
        return None if contents.is_distinct(first) else (first, second)
    if second in texts:
        return _around_a_word(contents, first, second, others[0])
    whole = [c for c in candidates if c not in texts and not contents.has_fractions(c)]
    return (whole[0], whole[1]) if len(whole) == 2 else (first, second)  # 0.5, 1, 2


def _among_words(contents: Contents, texts: list[int]) -> Pair | None:
    """The first two columns are words, and any others of `texts` too."""
    leading, links = (texts[0], texts[1]), contents.links(texts)
    rivals = [link for link in links if link != leading and set(leading) & set(link)]
    if len(texts) == 2 or (leading in links and not rivals):  # a, b, red
        return leading
    # What is left out must look like a relation or a label: always the same, or never.
    if len(links) == 1 and all(
        column in links[0] or contents.is_constant(column) or contents.is_distinct(column)
        for column in leading
    ):
        return links[0]
    return None


def _around_a_word(contents: Contents, first: int, word: int, third: int) -> Pair | None:
    """The numbers are the ends in "1, ->, 2", not in "1, a, 4", and perhaps in "1, hub, 2"."""
    if not (contents.linked(first, third) and contents.is_constant(word)):
        return first, word
    is_symbol = not any(map(str.isalnum, contents.table.sample(word)[0]))
    return (first, third) if is_symbol else None


def _refuse(contents: Contents, data: list[int]) -> NoReturn:
    table = contents.table
    texts = list(filter(contents.is_text, data))
    links = contents.links(texts)
    if texts and texts == data[1:2] and contents.is_constant(texts[0]):  # as in "1 knows 2"
        links = contents.links([column for column in data if column not in texts])
    advice = "give --source and --target"
    if len(links) == 1:
        source, target = map(table.reference, links[0])
        advice += f", such as --source {source} --target {target}, which share vertices"
    if not any(table.names) and len(table) and not any(map(is_value, table.row(0))):
        if all(column.count(column[0]) == 1 for column in table.columns[:COMPARED_COLUMNS]):
            advice += ", and --header yes if the first row names the columns"
    if table.delimiter == " ":
        advice += "; if names hold spaces, put them in quotes"
    raise unreadable(
        f"cannot tell which two columns are the ends of edges; {advice}; other tables take "
        f"--group, --deadline, or --start and --end; {table.listing()}"
    )
