"""Random tables and graphs, written by pandas, networkx, openpyxl and the csv module."""

import csv
import json
import os
import random
from collections import Counter
from datetime import date, timedelta

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import matroid_client as mc
from matroid_server.errors import InputError
from tests.support.reading import advised, edges_in, notes, reading, stored

SEEDS = range(int(os.environ.get("MATROID_TEST_SEEDS", "5")))
WORDS = ["Oslo", "Köln", "Lyon", "Bath", "Graz", "Łódź", "Pisa", "Turku", "Brno", "Cork"]
AWKWARD = [
    "New York",
    "Bar, west",
    'The "Hub"',
    "O'Hare",
    "NA",
    "a;b",
    "#1 pier",
    "São João",
    "x|y",
]


def names(rng, count, awkward=True):
    pool = rng.choice([WORDS, WORDS + AWKWARD * awkward, list("abcdefghij")])
    return rng.sample(pool, count)


def amounts(rng, count):
    scale = rng.choice([1, 1, 4, 100])
    numbers = [rng.randint(-50, 5000) for _ in range(count)]
    return numbers if scale == 1 else [number / scale for number in numbers]


def random_graph(rng, awkward=True):
    """Connected, with weights, and with names or numbers for vertices."""
    size = rng.randint(4, 8)
    graph = nx.compose(nx.cycle_graph(size), nx.gnm_random_graph(size, size, rng.randrange(999)))
    vertices = rng.choice([names(rng, size, awkward), range(size), rng.sample(range(999), size)])
    graph = nx.relabel_nodes(graph, dict(enumerate(vertices)))
    for edge, weight in zip(graph.edges, amounts(rng, graph.size()), strict=True):
        graph.edges[edge]["weight"] = weight
    return graph


def random_table(rng, awkward=True):
    """Columns by name, and the fields of the definition that they stand for."""
    kind = rng.choice(["edges", "edges", "items", "deadlines", "intervals"])
    if kind == "edges":
        rows = list(random_graph(rng, awkward).edges(data="weight"))
        rng.shuffle(rows)
        sources, targets, weights = map(list, zip(*rows, strict=True))
        ends = rng.choice([("source", "target"), ("From", "To"), ("station1", "station2")])
        columns = dict(zip(ends, (sources, targets), strict=True))
        fields = {"family": "graphic", "edges": [[u, v] for u, v, _ in rows]}
    else:
        labels = names(rng, rng.randint(3, 8), awkward)
        weights, slots = amounts(rng, len(labels)), [rng.randint(1, 20) for _ in labels]
        columns, fields = {"name": labels}, {"labels": labels}
        if kind == "items":
            columns["group"] = rng.choices(["north", "south", "east"], k=len(labels))
            fields |= {"family": "partition", "groups": columns["group"], "capacities": 1}
        elif kind == "deadlines":
            columns["deadline"] = slots
            fields |= {"family": "scheduling", "deadlines": slots}
        else:
            columns["start"] = [date(2021, 3, 1) + timedelta(slot) for slot in slots]
            columns["end"] = [day + timedelta(rng.randint(0, 9)) for day in columns["start"]]
            days = ([day.toordinal() for day in columns[end]] for end in ("start", "end"))
            fields |= {
                "family": "convex-transversal",
                "intervals": list(map(list, zip(*days, strict=True))),
            }
    if rng.random() < 0.75:
        columns[rng.choice(["weight", "value", "km"])] = fields["weights"] = weights
    order = list(columns)
    if rng.random() < 0.3:
        rng.shuffle(order)
    return {name: columns[name] for name in order}, fields


def settled(path, *truths):
    """The definition. Where the file could be read in two ways, the advice that is true of it."""
    content, options = path.read_bytes(), {"filename": path.name}
    for truth in truths:
        try:
            said = notes(content, **options)
        except InputError as refusal:
            said = str(refusal)
        options |= advised(said, truth) if truth in said else {}
    return stored(content, **options)


def with_total(frame):
    last = frame.select_dtypes("number").columns.intersection(["weight", "value", "km"])
    if last.empty:
        return frame
    return pd.concat([frame, frame[last].sum().to_frame("Total").T])


def csv_of(**options):
    return lambda frame, path: frame.to_csv(path, **options)


def json_of(**options):
    return lambda frame, path: frame.to_json(path, date_format="iso", **options)


PANDAS = {
    "default.csv": csv_of(),
    "no-index.csv": csv_of(index=False),
    "tabs.tsv": csv_of(sep="\t"),
    "spaces.txt": csv_of(sep=" "),
    "bars.txt": csv_of(sep="|", index=False),
    "european.csv": csv_of(sep=";", decimal=",", encoding="utf-8-sig", date_format="%d.%m.%Y"),
    "utf-16.csv": csv_of(sep="\t", encoding="utf-16", lineterminator="\r\n"),
    "rounded.csv": csv_of(float_format="%.2f"),
    "quote-all.csv": csv_of(quoting=csv.QUOTE_ALL),
    "quote-words.csv": csv_of(quoting=csv.QUOTE_NONNUMERIC),
    "named-index.csv": csv_of(index_label="id"),
    "for-r.csv": csv_of(index_label=False),
    **{f"packed.csv.{suffix}": csv_of() for suffix in ("gz", "bz2", "xz", "zip")},
    "filtered.csv": lambda frame, path: frame.set_axis(3 * frame.index[::-1]).to_csv(path),
    "reset.csv": lambda frame, path: frame.reset_index().to_csv(path),
    "saved-twice.csv": lambda f, path: f.rename_axis("Unnamed: 0").reset_index().to_csv(path),
    "indexed.csv": lambda frame, path: frame.set_index(frame.columns[0]).to_csv(path),
    "total.csv": lambda frame, path: with_total(frame).to_csv(path),
    "default.xlsx": lambda frame, path: frame.to_excel(path),
    "offset.xlsx": lambda frame, path: frame.to_excel(path, startrow=2, startcol=1),
    "merged.xlsx": lambda frame, path: frame.set_index(list(frame.columns[:2])).to_excel(path),
    **{f"{orient}.json": json_of(orient=orient) for orient in ("columns", "records", "split")},
    **{f"{orient}.json": json_of(orient=orient) for orient in ("index", "table")},
    "lines.jsonl": json_of(orient="records", lines=True),
}


@pytest.mark.parametrize("filename", PANDAS)
def test_what_pandas_writes_reads_back(filename, tmp_path):
    for seed in SEEDS:
        columns, fields = random_table(random.Random(f"{filename} {seed}"))
        frame = pd.DataFrame(columns)
        for name in {"start", "end"} & set(columns):
            frame[name] = pd.to_datetime(frame[name])
        PANDAS[filename](frame, path := tmp_path / filename)
        found = settled(path, *["--row-names yes"] * (filename == "for-r.csv"))
        if filename == "total.csv" and "edges" in fields:  # pandas has made 7 into 7.0.
            found.pop("labels", None)
        assert found == fields, seed


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_edges_that_pandas_writes_without_names_read_back(index, header, weighted, tmp_path):
    for seed in SEEDS:
        rng = random.Random(f"{index} {header} {weighted} {seed}")
        rows = [row[: 2 + weighted] for row in random_graph(rng).edges(data="weight")]
        pd.DataFrame(rows).to_csv(path := tmp_path / "edges.csv", index=index, header=header)
        truths = [f"--header {'yes' if header else 'no'}"] + ["--row-names yes"] * index
        # Names tell a header or row numbers from data. Small numbers may not.
        found = settled(path, *(truths if isinstance(rows[0][0], int) else ()))
        assert found["edges"] == [list(row[:2]) for row in rows], seed
        assert found.get("weights") == ([row[2] for row in rows] if weighted else None), seed


CSV = {
    "excel": {},
    "tabs": {"dialect": "excel-tab"},
    "unix": {"dialect": "unix"},
    "semicolons": {"delimiter": ";"},
    "spaces": {"delimiter": " "},
    "quote words": {"quoting": csv.QUOTE_NONNUMERIC},
    "escape quotes": {"doublequote": False, "escapechar": "\\", "quoting": csv.QUOTE_ALL},
    "escape commas": {"quoting": csv.QUOTE_NONE, "escapechar": "\\"},
    "apostrophes": {"quotechar": "'", "quoting": csv.QUOTE_NONNUMERIC},
}


@pytest.mark.parametrize("dialect", CSV)
@pytest.mark.parametrize("newline", ["", "\r\n"])  # The second is Windows' default.
def test_what_the_csv_module_writes_reads_back(dialect, newline, tmp_path):
    for seed in SEEDS:
        columns, fields = random_table(random.Random(f"{dialect} {newline} {seed}"))
        with (path := tmp_path / "table.csv").open("w", newline=newline, encoding="utf-8") as file:
            rows = [list(columns), *zip(*columns.values(), strict=True)]
            csv.writer(file, **CSV[dialect]).writerows(rows)
        assert settled(path) == fields, seed


@pytest.mark.parametrize("extra", ["none", "title", "footnote", "cover", "write only"])
def test_what_openpyxl_writes_reads_back(extra, tmp_path):
    for seed in SEEDS:
        columns, fields = random_table(random.Random(f"{extra} {seed}"))
        book = openpyxl.Workbook(write_only=extra == "write only")
        if extra == "cover":
            book.active.append(["Read me first"])
        sheet = book.create_sheet("Data")
        above = [["Our plan"], []] * (extra == "title")
        below = [[], ["Source: survey", 2020]] * (extra == "footnote")
        for row in [*above, list(columns), *zip(*columns.values(), strict=True), *below]:
            sheet.append(row)
        if above:
            sheet.merge_cells("A1:C2")
        book.save(path := tmp_path / "table.xlsx")
        assert settled(path) == fields, seed


def dumped(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


# Each writer, whether it keeps the weights, and whether it can write a name with a space.
NETWORKX = {
    "default.edgelist": (nx.write_edgelist, True, False),
    "commas.csv": (lambda g, p: nx.write_edgelist(g, p, delimiter=","), True, False),
    "tabs.tsv": (lambda g, p: nx.write_edgelist(g, p, delimiter="\t"), True, False),
    "bare.txt": (lambda g, p: nx.write_edgelist(g, p, data=False), False, False),
    "bare.csv": (lambda g, p: nx.write_edgelist(g, p, data=False, delimiter=","), False, False),
    "weighted.txt.gz": (nx.write_weighted_edgelist, True, False),
    "weighted.csv": (lambda g, p: nx.write_weighted_edgelist(g, p, delimiter=","), True, False),
    "default.adjlist": (nx.write_adjlist, False, False),
    "adjlist.csv": (lambda g, p: nx.write_adjlist(g, p, delimiter=","), False, False),
    "lines.txt": (lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g))), False, False),
    "multiline.txt": (nx.write_multiline_adjlist, True, False),
    "printed.txt": (lambda g, p: p.write_text(str(g.edges(data=True)), "utf-8"), True, False),
    "graph.graphml": (nx.write_graphml, True, True),
    "graph.gexf": (nx.write_gexf, True, True),
    "graph.gml": (lambda g, p: nx.write_gml(nx.relabel_nodes(g, str), p), True, True),
    "edges.json": (dumped(lambda g: nx.node_link_data(g, edges="edges")), True, True),
    "links.json": (dumped(lambda g: nx.node_link_data(g, edges="links")), True, True),
    "adjacency.json": (dumped(nx.adjacency_data), True, True),
    "cytoscape.json": (dumped(lambda g: nx.cytoscape_data(nx.relabel_nodes(g, str))), True, True),
    "dicts.json": (dumped(lambda g: nx.to_dict_of_dicts(nx.relabel_nodes(g, str))), True, True),
    "frame.csv": (lambda g, p: nx.to_pandas_edgelist(g).to_csv(p), True, True),
    "matrix.csv": (
        lambda g, p: nx.to_pandas_adjacency(nx.relabel_nodes(g, str)).to_csv(p),
        True,
        True,
    ),
}


@pytest.mark.parametrize("filename", NETWORKX)
@pytest.mark.parametrize("tuples", [False, True])
def test_what_networkx_writes_reads_back(filename, tuples, tmp_path):
    write, is_weighted, takes_spaces = NETWORKX[filename]
    for seed in SEEDS:
        graph = random_graph(random.Random(f"{filename} {seed}"), awkward=takes_spaces)
        graph.remove_edges_from([(u, v) for u, v, w in graph.edges(data="weight") if w == 0])
        if tuples:
            graph = nx.relabel_nodes(graph, {v: divmod(i, 3) for i, v in enumerate(graph)})
        write(graph, path := tmp_path / filename)
        found = reading(path.read_bytes(), filename=filename).definition
        weights = found.weights or [None] * found.size
        assert Counter(
            (frozenset(label.split(" -- ")), w)
            for label, w in zip(found.labels, weights, strict=True)
        ) == Counter(
            (frozenset(map(str, (u, v))), w if is_weighted else None)
            for u, v, w in graph.edges(data="weight")
        ), seed


def test_sparse6_keeps_loops_and_parallel_edges():
    for size in 1, 2, 4, 8, 16, 63, 300:
        rng = random.Random(size)
        pairs = [sorted(rng.choices(range(size), k=2)) for _ in range(rng.randint(1, 12))]
        graph = nx.empty_graph(size, nx.MultiGraph)
        graph.add_edges_from(pairs)
        found = edges_in(nx.to_sparse6_bytes(graph, header=False))
        assert sorted([int(u), int(v)] for u, v, _ in found) == sorted(pairs)


WEIGHT_FILES = {
    "series": lambda frame: frame["weight"].sort_index(),
    "unnamed series": lambda frame: frame["weight"].sort_index().rename(None),
    "by label": lambda frame: frame.set_index("label")["weight"].rename_axis(None),
    "labels": lambda frame: frame[["label", "weight"]],
    "unnamed labels": lambda frame: frame[["label", "weight"]].set_axis([0, 1], axis=1),
    "ends": lambda frame: frame[["to", "from", "weight"]].reset_index(drop=True),
}
WEIGHT_WRITERS = ("default.csv", "no-index.csv", "european.csv", "spaces.txt", "utf-16.csv")


@pytest.mark.parametrize("shape", WEIGHT_FILES)
@pytest.mark.parametrize(
    "filename", [*WEIGHT_WRITERS, "packed.csv.gz", "default.xlsx", "columns.json"]
)
def test_weights_that_pandas_writes_read_back(shape, filename, tmp_path):
    if (shape, filename) == ("by label", "no-index.csv"):
        shape = "labels"  # Without its index, that series would not say what it weighs.
    for seed in SEEDS[: len(SEEDS) // 2]:
        rng = random.Random(f"{shape} {filename} {seed}")
        rows = [(u, v, f"{u} -- {v}", w) for u, v, w in random_graph(rng).edges(data="weight")]
        frame = pd.DataFrame(rows, columns=["from", "to", "label", "weight"])
        table = WEIGHT_FILES[shape](frame.sample(frac=1, random_state=seed))
        PANDAS[filename](table, path := tmp_path / filename)
        assert mc.read_weights(path, list(frame["label"])) == list(frame["weight"]), seed
