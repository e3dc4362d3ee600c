"""Which columns are nodes, weights and attributes, alike for files and DataFrames."""

import io
import logging
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

from edgebias import InputError, InputWarning, as_graph, read_graph, write_graph
from edgebias._columns import find_columns, find_weight, position_of
from edgebias._formats import load_graph, write_edges
from edgebias._formats.sources import body

LINKS = [(1, 2, 2, 7), (2, 3, 3, 5), (3, 4, 6, 1), (4, 1, 8, 2), (1, 3, 4, 4), (2, 4, 9, 3)]
RIGHT = sorted((*sorted([str(u), str(v)]), *rest) for u, v, *rest in LINKS)


def table(header, row, links=LINKS):
    rows = (row.format(*link, i=i + 1, far=900 + 7 * i, odd=i % 2) for i, link in enumerate(links))
    return "\n".join([header] * bool(header) + [*rows, ""])


@pytest.fixture(params=["row by row", "in bulk", "DataFrame"])
def read(request, put, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(body, "BULK_BYTES", 0)
    if request.param == "DataFrame":
        return lambda text, **options: as_graph(pd.read_csv(io.StringIO(text)), **options)
    return lambda text, **options: read_graph(put("links.csv", text), **options)


@pytest.mark.parametrize(
    ("header", "row", "kept"),
    [
        ("UID,From Bus,To Bus,cost,risk", "A{i},{},{},{},{}", "UID"),
        (
            "name,cost,bus0,bus1,s_nom_extendable,risk",
            "{i},{2},{0},{1},True,{3}",
            "name s_nom_extendable",
        ),
        (
            "link_id,from_node_id,to_node_id,directed,geometry_id,cost,risk,toll",
            "{far},{},{},1,{far},{},{},",
            "link_id directed geometry_id toll",
        ),
        ("LINK,A,B,cost,risk", "{i},{},{},{},{}", "LINK"),
        ("line,p,q,cost,risk", "{far},{},{},{},{}", "line"),
        ("fbus,tbus,cost,risk,status", "{},{},{},{},{odd}", "status"),
        ("FID,ANODE,BNODE,cost,risk,link_type", "{i},{},{},{},{},{odd}", "FID link_type"),
        ("Nr.,von,nach,cost,risk", "{i},{},{},{},{}", "Nr."),
        ("kind,A,B,cost,risk", "road,{},{},{},{}", "kind"),
        ("pipe,from_pit,to_pit,cost,risk", "P{i},{},{},{},{}", "pipe"),
        ("cost,risk,targetId,sourceId", "{2},{3},{1},{0}", ""),
        ("u,v,SUID,cost,osmid,risk", "{0},{1},{far},{2},{far},{3}", "SUID osmid"),
        (
            "from,to,from_lon,from_lat,cost,risk",
            "{0},{1},7.{0},46.{0},{2},{3}",
            "from_lon from_lat",
        ),
        (
            "from_id,to_id,from_name,to_name,cost,risk",
            "{0},{1},T{0},T{1},{2},{3}",
            "from_name to_name",
        ),
        ("count,from,to,cost,risk", "{i},{},{},{},{}", "count"),
    ],
)
def test_link_tables_read_without_flags(read, edges_of, header, row, kept):
    graph = read(table(header, row))
    assert edges_of(graph) == RIGHT
    assert (graph.weight_names, list(graph.attributes)) == (("cost", "risk"), kept.split())


@pytest.mark.parametrize("index", ["link_id", ["u", "v", "link_id"]])
def test_an_index_may_hold_ids_or_nodes(edges_of, index):
    frame = pd.read_csv(io.StringIO(table("link_id,u,v,cost,risk", "{far},{},{},{},{}")))
    graph = as_graph(frame.set_index(index))
    assert (edges_of(graph), graph.attributes["link_id"][1]) == (RIGHT, 907)


def test_text_nodes_are_found_by_their_values(read):
    graph = read(table("what,here,there,cost,risk", "road,T{},T{},{},{}"))
    assert graph.labels == ("T1", "T2", "T3", "T4")


def test_nodes_may_follow_the_weights_and_weights_may_sound_like_nodes(read):
    assert read(table("cost,risk,here,there", "{2},{3}.5,T{0},T{1}")).nodes == 4
    graph = read(table("p,q,upstream,downstream", "{},{},{}.5,{}.5"))
    assert graph.weight_names == ("upstream", "downstream")


def test_a_total_under_an_unknown_word_gets_a_note(read):
    with pytest.warns(InputWarning, match="all others together"):
        read(table("from,to,cost,risk", "{},{},{},{}") + "Razem,4,32,22\n")


def test_units_are_refused_by_their_cause(read):
    with pytest.raises(InputError, match="'2 km'.*unit"):
        read(table("from,to,cost,risk", "T{},T{},{} km,{} min"))


def test_an_unknown_first_column_that_counts_is_an_index_even_with_parallel_edges(read):
    content = table("k,p,q,cost,risk", "{i},{},{},{},{}", [*LINKS, (2, 4, 5, 5)])
    with pytest.warns(InputWarning, match="column 'k' as an index.*--ends k,p"):
        graph = read(content, parallel_edges=True)
    assert (graph.nodes, graph.edges, graph.weight_names) == (4, 7, ("cost", "risk"))


@pytest.mark.parametrize(
    "content",
    [
        table(
            "k,p,q,cost,risk",
            "{i},{},{},{},{}",
            [(0, 1, 1, 2), (0, 2, 3, 4), (1, 2, 5, 6), (2, 3, 7, 8), (2, 3, 7, 8)],
        ),
        table(
            "id,cost,from_site,to_site,from_bus,to_bus",
            "{i},{2},S{0},S{1},{2},{3}",
            [(1, 2, 1, 2), (2, 3, 2, 3), (3, 4, 3, 4), (4, 1, 4, 5)],
        ),
    ],
)
def test_a_doubt_is_refused_with_a_flag_that_works(read, content):
    with pytest.raises(InputError, match="--ends") as caught:
        read(content)
    ends = shlex.split(re.search(r"--ends \S+", str(caught.value))[0])[1]
    assert read(content, ends=ends).nodes == 4


@pytest.mark.parametrize(
    ("header", "links"),
    [
        ("x,y,cost,risk", [(1, 2, 3, 1), (2, 3, 4, 1), (3, 4, 1, 1), (4, 1, 2, 1)]),
        ("plant,shop,a,b", [(7, 1, 1, 2), (7, 2, 2, 3), (8, 1, 3, 1), (8, 2, 1, 3)]),
        ("node_id,parent_id,road,rail", [(2, 1, 10, 5), (3, 1, 11, 6), (4, 2, 12, 7)]),
        ("line,station,cost,risk_index", [(7, 1, 1, 2), (7, 2, 2, 3), (8, 1, 3, 1)]),
    ],
)
def test_rings_trees_and_two_sided_graphs_keep_their_first_columns(read, header, links):
    with warnings.catch_warnings(record=True, action="always") as notes:
        graph = read(table(header, "{},{},{},{}", links))
    assert ["sites" in str(note.message) for note in notes] == [True] * (header[0] in "xp")
    assert graph.weights.tolist() == [list(link[2:]) for link in links]


def test_a_wrong_guess_names_the_flag(read):
    with pytest.raises(InputError, match="not connected.*read from 'p', 'q'.*--ends"):
        read("p,q,cost,risk\na,b,1,2\nc,d,3,4\n")


def test_a_large_sorted_table_with_an_unnamed_index_is_not_read_as_a_tree(read_file):
    links = [(u, v, 1.5, 2.5) for u in range(2) for v in range(u + 1, 300)]
    with pytest.raises(InputError, match="--ends 2,3"):
        read_file("g.csv", table("", "{i},{},{},{},{}", links))


def test_one_line_says_how_a_graph_was_read(read, caplog):
    with caplog.at_level(logging.INFO, "edgebias"):
        graph = read(table("uid,From Bus,To Bus,cost,gain", "L{i},{},{},{},{}"), maximize="gain")
        as_graph(graph)
    (line,) = caplog.messages
    assert line.endswith(
        ": 4 nodes and 6 edges, from 'From Bus' and 'To Bus'; minimising 'cost'; "
        "maximising 'gain'; also keeping 'uid'."
    )


def test_more_is_better_is_not_minimised_without_a_word(read):
    content = table("u,v,cost,Link Reliability", "{},{},{},0.{}")
    with pytest.warns(InputWarning, match="--maximize 'Link Reliability'"):
        read(content)
    assert read(content, maximize="none").maximized == ()
    graph = read(content, maximize=2)
    assert (graph.maximized, graph.weights[0].tolist()) == (("Link Reliability",), [2, 0.7])
    assert read(content.replace("Link", "neg log")).maximized == ()
    with pytest.raises(InputError, match="--maximize names 'speed'"):
        read(content, maximize="speed")


@pytest.mark.parametrize("twin", ["BERN", "Ｂｅｒｎ", "Bern."])
@pytest.mark.parametrize("extension", [".csv", ".graphml", ".gml", ".xlsx"])
def test_look_alikes_get_a_note_in_every_format(tmp_path, twin, extension):
    with pytest.warns(InputWarning, match="'Bern' and .* are two nodes"):
        graph = as_graph([("Bern", "Chur", 1), ("Chur", twin, 2)])
    write_graph(graph, tmp_path / f"g{extension}")
    with pytest.warns(InputWarning, match="'Bern' and .* are two nodes"):
        assert read_graph(tmp_path / f"g{extension}") == graph


@pytest.mark.parametrize(
    "total", ["Total,,32,22", ",Sum:,32,22", "TOTAL,all,32,22", "Total,Total,32,22"]
)
def test_a_total_row_is_left_out_with_a_note(read, total):
    with pytest.warns(InputWarning, match="left out the total row"):
        graph = read(table("from,to,cost,risk", "{},{},{},{}") + total + "\n")
    assert (graph.nodes, graph.weights.sum(axis=0).tolist()) == (4, [32, 22])


def test_a_node_may_be_called_total_and_a_bare_sum_is_refused(read):
    content = table("from,to,cost,risk", "T{},T{},{},{}")
    assert read(content + "Total,T1,5,5\n").nodes == 5
    with pytest.raises(InputError, match="total row"):
        read(content + ",,32,22\n")


@pytest.mark.parametrize("money", ['"€{},000"', "CHF {}'000", "{}000 $"])
def test_currency_and_percent_signs_are_dropped_with_a_note(read, money):
    content = table("from,to,cost,loss", "T{},T{}," + money + ",{}%")
    with pytest.warns(InputWarning, match="dropped the sign|thousands"):
        assert read(content).weights[0].tolist() == [2000, 7]
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="unit or sign"):
        read(content + "T1,T5,£3,2%\n")


def test_other_columns_keep_their_values(read_file, monkeypatch):
    content = 'u,v,w1,w2,id,n,x,note\na,b,1,2,007,3,1.5,"\'=a, b"\na,a,0,0,1,1,1,x\nb,c,3,4,8,4,,\n'
    for size in (0, 10**6):
        monkeypatch.setattr(body, "BULK_BYTES", size)
        with pytest.warns(InputWarning):
            network = read_file("g.csv", content).to_networkx()
        assert network.edges["a", "b"] == {
            "w1": 1,
            "w2": 2,
            "id": "007",
            "n": 3,
            "x": 1.5,
            "note": "=a, b",
        }
        assert network.edges["b", "c"] == {"w1": 3, "w2": 4, "id": "8", "n": 4}


@pytest.mark.parametrize("extension", [".csv", ".txt.gz", ".xlsx", ".graphml", ".gml", ".gexf"])
def test_attributes_are_written_and_never_come_back_as_weights(
    read_file, tmp_path, edges_of, extension
):
    content = table("uid,u,v,cost,lanes,risk,note", "L{i},{0},{1},{2}.1,{i},{3},=x{odd}")
    graph = read_file("g.csv", content, weights="risk,cost")
    write_graph(graph, tmp_path / f"back{extension}")
    back = read_graph(tmp_path / f"back{extension}")
    assert (edges_of(back), back.weight_names) == (edges_of(graph), ("risk", "cost"))
    assert back.to_networkx().edges["1", "3"] == {
        "risk": 4,
        "cost": 4.1,
        "uid": "L5",
        "lanes": 5,
        "note": "=x0",
    }
    assert as_graph(graph.to_networkx()).weight_names == ("risk", "cost")


@pytest.mark.parametrize("ours", ["domination_number,rank,share", "predicted"])
def test_our_tables_of_edges_read_back_to_their_weights(read, edges_of, ours):
    values = ",".join(["0.5"] * len(ours.split(",")))
    graph = read(table(f"u,v,cost,risk,{ours},length", "{},{},{},{}," + values + ",{far}.5"))
    assert (edges_of(graph), list(graph.attributes)) == (RIGHT, ["length"])


def test_one_tree_is_written_with_its_attributes(read_file, tmp_path):
    graph = read_file(
        "g.csv", table("uid,u,v,cost,risk,km", "L{i},{},{},{},{},{odd}"), weights="cost,risk"
    )
    write_edges(graph, [0, 2, 4], tmp_path / "tree.csv")
    expected = "u,v,cost,risk,uid,km\n1,2,2,7,L1,0\n3,4,6,1,L3,0\n1,3,4,4,L5,0\n"
    assert (tmp_path / "tree.csv").read_text() == expected


def test_the_columns_of_rules_are_never_weights(put):
    content = table("u,v,cost,risk,old", "{},{},{},{},{odd}")
    with pytest.warns(InputWarning, match="3 weight"):
        whole = read_graph(put("g.csv", content))
    for source in (put("g.csv", content), whole, whole.to_networkx(), whole.to_frame()):
        graph = load_graph(source, None, rules=["OLD"])
        assert (graph.objectives, np.sum(graph.attributes["old"])) == (2, 3)
    with pytest.raises(InputError, match="never a weight"):
        load_graph(put("g.csv", content), {"weights": "cost,old"}, ["old"])
    with pytest.raises(InputError, match="line 8.*one answer for --require"):
        load_graph(put("g.csv", content + "2,1,2,7,1\n"), None, ["old"])


@pytest.mark.parametrize(
    ("delimiter", "aside"),
    [
        (",", '# a "remark, 5\n'),
        (",", ",,,\n"),
        (" ", "  % twice\n// over\n"),
        (" ", "0 9 1 1 # new\n"),
        (",", "0,9,1,1,# new\n"),
    ],
)
def test_a_comment_among_the_rows_keeps_the_quick_reader(read_file, monkeypatch, delimiter, aside):
    rows = [delimiter.join(map(str, (i, i + 1, 1.5, i))) + "\n" for i in range(10_000)]
    content = "".join(
        [f"u{delimiter}v{delimiter}w1{delimiter}w2\n", *rows[:5000], aside, *rows[5000:]]
    )
    monkeypatch.delattr(body.Grid, "rows")
    assert read_file("g.txt", content).edges == 10_000 + ("new" in aside)
    with pytest.raises(InputError, match=rf"line {content.count(chr(10)) + 1}: .*\(line 2\)"):
        read_file("g.txt", content + rows[0].replace("1.5", "2"))


def test_a_name_is_found_as_spelled_then_in_any_case_then_by_position():
    names = ["Cost", "cost", " Straße ", "1", "a,b"]
    assert [position_of(name, names) for name in ("cost", "COST", "STRASSE", "2")] == [
        1,
        None,
        2,
        None,
    ]
    assert find_columns("--ends", "1,2,straße", names) == [3, 1, 2]
    assert find_columns("--ends", "A,B", names) == [4]
    for wanted, cause in (("COST", "more than one"), ("6", "no such"), ("cost,2", "twice")):
        with pytest.raises(InputError, match=f"--ends names .*{cause}"):
            find_columns("--ends", wanted, names)


def test_a_weight_is_also_found_by_its_heading_or_as_w1():
    names, headings = ["cost", "rank"], ["cost", "rank_weight"]
    assert [find_weight("--best", name, names, headings) for name in ("W1", "rank_weight")] == [
        0,
        1,
    ]
    with pytest.raises(InputError, match="no such weight"):
        find_weight("--best", "w1", ["cost", "w2"])
