"""The same cells mean the same: in every kind of source, and in a column of any role."""

import csv
import io
import json
import random
import re
import warnings
from decimal import Decimal
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest

from edgebias import InputError, InputWarning, as_graph, front
from edgebias._formats import load_graph
from edgebias._formats.sources import body
from edgebias.fronts.problem import load_problem


class Locale(NamedTuple):
    delimiter: str
    decimal: str
    group: str = ""

    def spell(self, cell):
        if isinstance(cell, Percent):
            return self.spell(cell.number) + "%"
        if not isinstance(cell, Decimal):
            return cell
        return f"{cell:,}".translate({ord(","): self.group, ord("."): self.decimal})


class Percent(NamedTuple):
    number: Decimal


PLAIN, GERMAN = Locale(",", "."), Locale(";", ",", ".")


def stored(cell):
    """A cell as a source with types holds it."""
    if isinstance(cell, Decimal):
        return int(cell) if cell == int(cell) else float(cell)
    return PLAIN.spell(cell) or None


def as_csv(locale):
    def save(rows, path):
        text = io.StringIO()
        csv.writer(text, delimiter=locale.delimiter).writerows(map(locale.spell, r) for r in rows)
        path.with_suffix(".csv").write_text(text.getvalue(), encoding="utf-8")
        return path.with_suffix(".csv")

    return save


def as_workbook(spell):
    def save(rows, path):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(list(map(spell, row)))
        book.save(path.with_suffix(".xlsx"))
        return path.with_suffix(".xlsx")

    return save


def as_frame(rows, path):
    """As pandas reads a file: a column with one word in it is all text."""
    text = as_csv(PLAIN)(rows, path).read_text()
    return pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])


def as_parquet(rows, path):
    as_frame(rows, path).to_parquet(path.with_suffix(".parquet"))
    return path.with_suffix(".parquet")


def as_geojson(rows, path):
    """The lines agree with the labels of their ends. The points of nodes are not their places."""
    features = []
    for row in rows[1:]:
        places = [[int(str(label).strip("T")), 50] for label in row[: 1 + (path.stem == "links")]]
        geometry = {"type": "LineString", "coordinates": places}
        if len(places) == 1:
            geometry = {"type": "Point", "coordinates": places[0]}
        properties = dict(zip(rows[0], map(stored, row)))
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    document = {"type": "FeatureCollection", "features": features}
    path.with_suffix(".geojson").write_text(json.dumps(document))
    return path.with_suffix(".geojson")


SOURCES = {
    "plain": as_csv(PLAIN),
    "plain, in bulk": as_csv(PLAIN),
    "English": as_csv(Locale(",", ".", ",")),
    "German": as_csv(GERMAN),
    "German, in bulk": as_csv(Locale(";", ",")),
    "French": as_csv(Locale("\t", ",", "\u202f")),
    "Swiss": as_csv(Locale(";", ".", "'")),
    "workbook": as_workbook(stored),
    "workbook of German text": as_workbook(GERMAN.spell),
    "Parquet": as_parquet,
    "DataFrame": as_frame,
    "DataFrame of German text": lambda rows, path: pd.DataFrame(
        [list(map(GERMAN.spell, row)) for row in rows[1:]], columns=rows[0]
    ),
    "GeoJSON": as_geojson,
}
RULES = {
    "require": "Status=EXISTING",
    "forbid": ["capacity<1500", "closed"],
    "product": "works",
    "max_degree": "ports",
}


def random_tables(rng):
    """Links and nodes. Whole thousands such as 2.500 read both ways, but for a few fractions."""
    nodes = rng.randint(4, 6)
    label = rng.choice([lambda node: f"T{node}", lambda node: Decimal(node + 1)])
    chance = rng.choice([Percent, lambda percent: (percent / 100).normalize()])
    ends = rng.choice([["from", "to"], ["von", "nach"], ["bus0", "bus1"]])
    links = [[*ends, "link_id", rng.choice(["cost", "cena"]), "risk"]]
    links[0] += ["capacity", "works", "status", "closed"]
    pairs = [(u, u + 1) for u in range(nodes - 1)] + [(u, u + 2) for u in range(nodes - 2)]
    for i, (u, v) in enumerate(pairs):
        is_spare = v == u + 2
        links.append(
            [
                *[label(u), label(v), f"L{i}", Decimal(rng.randint(1, 9) * 1250)],
                Decimal(rng.randint(10, 99) * 10 + 5) / 100,
                Decimal(rng.choice([900, 1200, 2500] if is_spare else [2500, 12000])),
                chance(Decimal(rng.choice(["80", "96", "99.5", "99.9"]))),
                "planned" if i else "Existing",
                rng.choice(["x", "", ""]) if is_spare else rng.choice(["no", ""]),
            ]
        )
    sites = [["node", "easting", "northing", "ports"]]
    for node in range(nodes):
        place = Decimal(1000 + 250 * node), Decimal(rng.randint(1000, 1999)) + Decimal("0.5")
        sites.append([label(node), *place, Decimal(rng.randint(2, 3))])
    return links, sites


def outcome(name, links, sites, folder, **flags):
    """Everything that a run takes from the tables, or what its refusal says about a cell."""
    save = SOURCES[name]
    options = {"node_table": save(sites, folder / "nodes"), "coordinates": "easting,northing"}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        if "bulk" in name:
            patch.setattr(body, "BULK_BYTES", 0)
        try:
            problem = load_problem(save(links, folder / "links"), options | flags, **RULES)
        except InputError as error:
            return re.sub(r"^.*?, (line|row|feature) \S+: ", "", str(error))
    graph, rules = problem.original, problem.rules
    return {
        "ends": [[str(graph.labels[node]) for node in pair] for pair in graph.ends],
        "weights": dict(zip(graph.weight_names, graph.weights.T.tolist())),
        "required": rules.required.tolist(),
        "forbidden": rules.forbidden.tolist(),
        "places": graph.coordinates.tolist(),
        "limits": rules.degrees.tolist(),
    }


def meaning(links, sites):
    """What the tables say, from the numbers that they were made of."""
    columns = {name: cells for name, *cells in zip(*links)}
    columns["works"] = [x.number / 100 if isinstance(x, Percent) else x for x in columns["works"]]
    weights = [*links[0][3:7]]
    return {
        "ends": [[str(u), str(v)] for u, v, *_ in links[1:]],
        "weights": {name: list(map(float, columns[name])) for name in weights},
        "required": [status == "Existing" for status in columns["status"]],
        "forbidden": [x < 1500 or y == "x" for x, y in zip(columns["capacity"], columns["closed"])],
        "places": [[float(x), float(y)] for _, x, y, _ in sites[1:]],
        "limits": [int(row[3]) for row in sites[1:]],
    }


@pytest.mark.parametrize("seed", range(8))
def test_every_source_gives_the_graph_that_the_table_was_made_of(tmp_path, seed):
    links, sites = random_tables(random.Random(seed))
    expected, flags = meaning(links, sites), {}
    if seed % 2:  # the column of the rule is then no weight
        del expected["weights"]["capacity"]
        flags = {"weights": list(expected["weights"])}
    for name in SOURCES:
        assert outcome(name, links, sites, tmp_path, **flags) == expected, name


@pytest.mark.parametrize("damage", ["", "lots", "5 km", "#DIV/0!"])
@pytest.mark.parametrize("column", ["risk", "capacity", "works", "closed", "easting", "ports"])
def test_every_source_refuses_a_damaged_cell_alike(tmp_path, column, damage):
    links, sites = random_tables(random.Random(column + damage))
    table = links if column in links[0] else sites
    if column == "works":  # or the damage would show in the first cell, whose sign stays on
        for row in links[1:]:
            row[6] = Decimal("0.95")
    table[2][table[0].index(column)] = damage
    flags = {"weights": "risk,works"}
    # A workbook makes an error cell of such text, and names the cell in its own words.
    names = [name for name in SOURCES if not (damage[:1] == "#" and "workbook" in name)]
    outcomes = {name: outcome(name, links, sites, tmp_path, **flags) for name in names}
    assert outcomes == dict.fromkeys(names, outcomes["plain"])
    may_be_empty = column in ("closed", "ports")
    assert isinstance(outcomes["plain"], dict) == (may_be_empty and not damage)


CELLS = ["2.500", "1.200", "3.000"]


@pytest.mark.parametrize("role", ["weight", "rule", "place", "rule on a graph"])
@pytest.mark.parametrize(
    ("delimiter", "other", "flag", "first"),
    [
        (";", "1", ",", 2500),
        (";", "1", ".", 2.5),
        (";", "1,5", None, 2500),
        (";", "1.5", None, 2.5),
        (",", "1", None, 2.5),
        (";", "1", None, None),
    ],
)
def test_cells_that_read_both_ways_do_so_alike_in_every_role(
    put, role, delimiter, other, flag, first
):
    def table(name, *rows):
        return put(name, "".join(delimiter.join(row) + "\n" for row in rows))

    rows = [[u, v, other, cell] for (u, v), cell in zip(["ab", "bc", "ac"], CELLS)]
    links = table("links.csv", ["from", "to", "cost", "size"], *rows)
    options = {"decimal": flag, "weights": "cost,size" if role == "weight" else "cost"}
    if role == "place":
        rows = [[node, cell, other] for node, cell in zip("abc", CELLS)]
        options["node_table"] = table("nodes.csv", ["id", "easting", "northing"], *rows)

    def read():
        forbid = "size>2600" if first == 2500 else "size>2.6"
        source = links
        if role == "rule on a graph":
            source = load_problem(links, options).original
        problem = load_problem(source, options, forbid=forbid if "rule" in role else None)
        graph = problem.original
        if "rule" in role:
            assert problem.rules.forbidden.tolist() == [False, False, True]
            return graph.attributes["size"][0]
        return graph.weights[0, 1] if role == "weight" else graph.coordinates[0, 0]

    if first is None:
        with pytest.raises(InputError, match="'2.500', the sign may mark decimals or thousands"):
            read()
    else:
        assert read() == first


@pytest.mark.parametrize("rule", [{"product": "x"}, {"forbid": "x<0.6"}, {"require": "x=0.99"}])
@pytest.mark.filterwarnings("ignore:.*--weights")
def test_rows_that_differ_in_what_the_run_uses_are_never_merged(put, rule):
    links = put("g.csv", "u,v,w1,w2,x\na,b,1,1,0.5\na,b,1,1,0.99\nb,c,1,1,0.9\n")
    found = front(links, "exact", read_options={"parallel_edges": True}, **rule)
    assert found.tree(0).tolist() == [1, 2]
    with pytest.raises(InputError, match="--parallel-edges"):
        front(links, **rule)


@pytest.mark.parametrize("name", ["plain", "workbook", "DataFrame", "GeoJSON"])
def test_a_percent_among_bare_numbers_is_refused(tmp_path, name):
    links, sites = random_tables(random.Random(0))
    for row in links[1:]:
        row[6] = Decimal("0.95")
    links[2][6] = Percent(Decimal(99))
    assert outcome(name, links, sites, tmp_path).startswith("'99%' in column 'works' has a unit")


@pytest.mark.filterwarnings("ignore:.*--weights")
@pytest.mark.parametrize("bulk_bytes", [0, 10**6])
def test_other_columns_that_prove_both_signs_settle_nothing(put, monkeypatch, bulk_bytes):
    monkeypatch.setattr(body, "BULK_BYTES", bulk_bytes)
    links = put("g.tsv", "u\tv\tcost\tx\ty\na\tb\t2,500\t1.5\t1,5\nb\tc\t900\t2.5\t2,5\n")
    with pytest.raises(InputError, match="'2,500', the sign may mark decimals or thousands"):
        as_graph(links, weights="cost")


def test_a_doubtful_column_of_the_nodes_is_not_read_with_a_point(put):
    links = put("g.csv", "u;v;w1;w2;u.load;v.load\na;b;1;2;2.500;1.200\nb;c;3;4;1.200;3.000\n")
    assert as_graph(links).node_attributes["load"].tolist() == ["2.500", "1.200", "3.000"]
    assert as_graph(links, decimal=",").node_attributes["load"].tolist() == [2500, 1200, 3000]


@pytest.mark.filterwarnings("ignore:.*--weights")
@pytest.mark.parametrize(
    ("delimiter", "cost", "sizes", "expected"),
    [
        ("\t", "2.500", ["1"] * 600 + ["1,5"], (2500, 1.5)),  # the proof comes late
        (";", "2,25", ["1.5"] * 3, (2.25, 1.5)),
        (";", "2,25", ["1.500"] * 3, (2.25, 1500)),
    ],
)
@pytest.mark.parametrize("bulk_bytes", [0, 10**6])
def test_a_large_file_has_the_signs_of_a_small_one(
    put, monkeypatch, bulk_bytes, delimiter, cost, sizes, expected
):
    monkeypatch.setattr(body, "BULK_BYTES", bulk_bytes)
    rows = [["lon", "lat", "cost", "size"]]  # the ends are named like places, and have a rule
    rows += [[str(i), str(i + 1), cost, size] for i, size in enumerate(sizes)]
    links = put("g.csv", "".join(delimiter.join(row) + "\n" for row in rows))
    options = {"ends": "1,2", "weights": "cost", "header": True}
    graph = load_graph(links, options, ["size<3", "lon<3"])
    assert (graph.weights[-1, 0], graph.attributes["size"][-1]) == expected


def test_joined_files_must_agree_in_the_column_of_a_rule(put):
    cost = put("cost.csv", "u,v,cost,closed\na,b,1,no\nb,c,2,no\n")
    risk = put("risk.csv", "u,v,risk,closed\nb,c,3,No\na,b,4,no\n")
    assert load_graph([cost, risk], None, ["closed"]).weights.tolist() == [[1, 4], [2, 3]]
    risk = put("risk.csv", "u,v,risk,closed\nb,c,3,yes\na,b,4,no\n")
    with pytest.raises(InputError, match="differ in 'closed' for the edge 'b'-'c'"):
        load_graph([cost, risk], None, ["closed"])


@pytest.mark.filterwarnings("ignore:.*total row")
@pytest.mark.parametrize("index_col", [None, 0])
def test_a_frame_of_a_matrix_with_totals_is_not_taken_for_edges(index_col):
    text = ",a,b,c,d\na,0,1,2,3\nb,1,0,3,2\nc,2,3,0,1\nd,3,2,1,0\nTotal,6,6,6,6\n"
    with pytest.raises(InputError, match="looks like a weight matrix"):
        as_graph(pd.read_csv(io.StringIO(text), index_col=index_col), parallel_edges=True)


def test_the_margins_of_a_labelled_matrix_are_pointed_out():
    labels = ["a", "b", "Total"]
    with pytest.warns(InputWarning, match="took 'Total' for a node"):
        as_graph([pd.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 2]], labels, labels)])
