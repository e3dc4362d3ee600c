"""Tables whose nodes must be inferred, and faults that must be given their true cause."""

import io
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from edgebias import InputError, InputWarning, as_graph, read_graph

STOPS = [(11, 12, 4, 9), (12, 13, 2, 7), (13, 14, 6, 3), (14, 15, 3, 8), (15, 11, 5, 2)]
STOPS += [(12, 14, 7, 4), (13, 15, 1, 6)]
RIGHT = sorted((*sorted([str(u), str(v)]), *weights) for u, v, *weights in STOPS)


def table(header, row, links=STOPS):
    rows = (
        row.format(*link, i=i + 1, route=["Red", "Blue"][i > 2], number=100 + i // 3)
        for i, link in enumerate(links)
    )
    return "\n".join([header, *rows]).strip() + "\n"


@pytest.fixture(params=["file", "DataFrame"])
def read(request, read_file):
    def read_frame(text, **options):
        has_header = not re.search(r"\d,\d", text.partition("\n")[0])
        frame = pd.read_csv(io.StringIO(text), header=0 if has_header else None)
        return as_graph(frame, **options)

    if request.param == "DataFrame":
        return read_frame
    return lambda text, **options: read_file("links.csv", text, **options)


def advised(error, flag):
    """The value that a message gives for a flag."""
    return shlex.split(re.search(rf"{flag} \S+", str(error))[0].rstrip("."))[1]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("route,stop_id,next_stop_id,km,minutes", "{route},{},{},{},{}"),
        ("route,prev_station,station,km,minutes", "{number},{},{},{},{}"),
        ("feeder,pit,next_pit,km,minutes", "{number},{},{},{},{}"),
        ("zone,n1,n2,km,minutes", "{route},{},{},{},{}"),
        ("link_id,parent_lin,name,from_node_,to_node_id,km,minutes", "{i},{number},,{},{},{},{}"),
        ("kind,origin_sta,destinatio,km,minutes", "road,{},{},{},{}"),
        ("UPSTREAM_N,DOWNSTREAM,km,minutes,POINT_Lon,POINT_Lat", "{},{},{},{},7.{i},46.{i}"),
        ("A,B,x1,y1,x2,y2,km,minutes", "{0},{1},{0},0,{1},0,{2},{3}"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*2 weight.*--weights")
def test_the_header_shows_the_nodes(read, edges_of, header, row):
    assert edges_of(read(table(header, row))) == RIGHT


@pytest.mark.parametrize("header", ["linka,odkud,kam,cena,riziko", ""])
@pytest.mark.parametrize("first", ["{route}", "{number}", "L{i}"])
def test_the_values_show_the_nodes_and_a_note_names_the_other_reading(
    read, edges_of, header, first
):
    with pytest.warns(InputWarning, match="If it holds nodes, use --ends (linka,odkud|1,2|0,1)"):
        assert edges_of(read(table(header, first + ",{},{},{},{}"))) == RIGHT


def test_of_two_credible_readings_the_first_is_taken_with_a_note(read):
    rows = [(1, 2, 3, 9), (1, 3, 4, 8), (2, 3, 1, 7), (2, 4, 2, 6), (3, 4, 1, 5)]
    with pytest.warns(InputWarning, match="from 'p' and 'q'.*use --ends q,r"):
        assert read(table("p,q,r,s", "{},{},{},{}", rows)).weight_names == ("r", "s")


def test_numbered_routes_among_numbered_stops_are_refused_with_a_flag_that_works(read):
    rows = [(u - 10, v - 10, i // 3 + 1, cost) for i, (u, v, cost, _) in enumerate(STOPS)]
    content = table("linka,odkud,kam,cena", "{2},{0},{1},{3}", rows)
    with pytest.raises(InputError, match="two pairs of columns") as caught:
        read(content)
    assert "--parallel-edges" not in str(caught.value)
    graph = read(content, ends=advised(caught.value, "--ends"), weights="cena")
    assert (graph.nodes, graph.edges) == (5, 7)


def test_a_true_island_is_no_reason_to_read_other_columns(read):
    content = table("p,q,r,s", "{},{},{},{}", [*STOPS, (21, 22, 11, 1)])
    with pytest.raises(InputError, match="not connected"):
        read(content)
    with pytest.warns(InputWarning, match="largest part"):
        assert read(content, largest_part=True).nodes == 5


GRID = [(x, y, 20 + x * y) for x in range(3) for y in range(4)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,easting,northing,depth", "{i},40{}500,61{}0700,{}"),
        ("x,y,depth", "{},{},{}"),
        ("x,y", "{},{}"),
        ("name,zone,POINT_X,POINT_Y,height", "T{i},{route},{},1{},{}"),
        ("row,col,Longitude (°E),Latitude (°N)", "R{0},{1},8.{0},47.{1}"),
        ("name,geometry", "T{i},POINT ({} {})"),
        ("turbine,sever,vychod,depth", "{i},40{}500,61{}0700,{}"),
        ("", "{i},{},{},{}"),
        ("", "8.{}5,47.{}5,{}"),
    ],
)
def test_a_table_of_sites_is_named_as_such(read, header, row):
    with pytest.raises(InputError, match="sites.*connect"):
        read(table(header, row, GRID))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from_x,from_y,to_x,to_y,cost,risk", "{0},1,{1},1,{2},{3}"),
        ("id,cost,risk,lon1,lat1,lon2,lat2", "{i},{2},{3},{0},1,{1},1"),
        ("geometry,cost,risk", '"LINESTRING ({0} 1, 0 {i}, {1} 1)",{2},{3}'),
        ("road,surface,WKT,cost,risk", '{route},tar,"LINESTRING({0} 1,{1} 1)",{2},{3}'),
    ],
)
def test_lines_that_share_an_end_share_a_node(read, header, row):
    graph = read(table(header, row))
    assert graph.coordinates[graph.ends, 0].tolist() == [[u, v] for u, v, *_ in STOPS]
    assert (graph.nodes, graph.weights.tolist()) == (5, [list(link[2:]) for link in STOPS])


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_a_geometry_is_never_split_at_its_blanks(read_file, delimiter):
    line = "LINESTRING ({0}.5 0.5, 3 {i}, {1}.5 0.5)"
    row = (f'"{line}"' if delimiter == "," else line) + delimiter + "{2}"
    graph = read_file("g.csv", table(f"geometry{delimiter}length", row))
    assert (graph.nodes, graph.weights.sum()) == (5, 28)


@pytest.mark.parametrize("header", ["WKT,cost", "Roads,2024 edition\nWKT,cost", ""])
@pytest.mark.parametrize("first", ['"LINESTRING (9 1, 11 1)",about 5', "unknown,5"])
def test_a_damaged_first_line_is_no_header_or_row_of_units(read_file, header, first):
    with pytest.raises(InputError, match="'about 5'|'unknown'"):
        read_file("g.csv", table(f"{header}\n{first}", '"LINESTRING ({0} 1, {1} 1)",{2}'))


@pytest.mark.parametrize("header", ["p,q,r,s,cost,risk", ""])
def test_unnamed_end_coordinates_are_refused_with_a_flag_that_works(read, header):
    rows = [(*divmod(u, 2), *divmod(v, 2), *weights) for u, v, *weights in STOPS]
    content = table(header, "{},{},{},{},{},{}", rows)
    with pytest.raises(InputError, match="two ends of a line") as caught:
        read(content, parallel_edges=True)
    graph = read(content, coordinates=advised(caught.value, "--coordinates"))
    assert (graph.nodes, graph.edges, graph.objectives) == (5, 7, 2)


def test_repeats_between_guessed_columns_do_not_advise_parallel_edges(read):
    with pytest.raises(InputError, match="name the right ones with --ends") as caught:
        read("kind,zone,cost,risk\nroad,north,1,2\nroad,south,2,2\nroad,north,3,1\n")
    assert "--parallel-edges" not in str(caught.value)


@pytest.mark.parametrize("units", [",,km,min", "-,-,[km],[1000 h]", "id,id,EUR/m,%", ",,-,-"])
@pytest.mark.parametrize("ends", ["from,to", "p,q"])
def test_a_row_of_units_is_left_out_with_a_note(read, edges_of, ends, units):
    with pytest.warns(InputWarning, match="left out the row of units"):
        graph = read(table(f"{ends},length,time\n{units}", "T{},T{},{},{}"))
    assert (graph.weight_names, graph.edges) == (("length", "time"), 7)


@pytest.mark.parametrize("last", ["", "c,d,3,1,\n"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_an_empty_cell_is_not_blamed_on_the_end_of_the_file(read_file, last, end):
    content = f"from,to,length,lanes,note\na,b,4,2,\na,c,6,1,\nb,c,2,,\n{last}".strip() + end
    with pytest.raises(InputError, match="line 4: 'lanes' is missing: the cell is empty") as caught:
        read_file("g.csv", content)
    graph = read_file("g.csv", content, weights=advised(caught.value, "--weights"))
    assert graph.weight_names == ("length",)


@pytest.mark.parametrize("rest", [",", ",2"])
def test_a_column_that_few_edges_use_does_not_stop_the_reading(read, rest):
    content = f"from,to,length,lanes\na,b,4{rest}\nb,c,2,\na,c,6,\n"
    with pytest.warns(InputWarning, match="1 weight"):
        assert read(content).weight_names == ("length",)


@pytest.mark.parametrize("row", ["#N/A,11,1,1", "11,#REF!,1,1"])
def test_an_exported_error_value_is_neither_a_node_nor_a_comment(read_file, row):
    with pytest.raises(InputError, match="spreadsheet's error value"):
        read_file("g.csv", table("from,to,cost,risk", "{},{},{},{}") + row)


def tntp(*links):
    header = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;\n"
    rows = "".join("\t" + "\t".join(link.split(",")) + "\t;\n" for link in links)
    return f"<NUMBER OF LINKS> {len(links)}\n<END OF METADATA>\n{header}{rows}"


@pytest.mark.parametrize(
    "links",
    [("1,2,9,4,5,1", "2,3,9,2,,1"), ("1,2,,4,5,1", "2,3,,2,3,1"), ("1,2,,4,,", "2,3,9,2,3,1")],
)
def test_an_empty_cell_of_a_tntp_file_keeps_its_column(read_file, links):
    assert read_file("n.tntp", tntp(*links), weights="length").weights.tolist() == [[4], [2]]


KM = np.array([[0, 30, 50], [30, 0, 20], [50, 20, 0]])


def matrix(values, labels=True):
    return pd.DataFrame(values, list("ABC"), list("ABC")).to_csv(header=labels, index=labels)


def test_matrices_that_are_asymmetric_in_different_cells(put, edges_of):
    km, minutes = KM.copy(), KM // 10
    km[2, 1], minutes[1, 0] = 21, 4
    paths = [put("km.csv", matrix(km)), put("minutes.csv", matrix(minutes))]
    with pytest.raises(InputError, match="other direction.*--parallel-edges"):
        read_graph(paths)
    assert edges_of(read_graph(paths, parallel_edges=True)) == [
        ("A", "B", 30, 3),
        ("A", "B", 30, 4),
        ("A", "C", 50, 5),
        ("B", "C", 20, 2),
        ("B", "C", 21, 2),
    ]


@pytest.mark.parametrize("lower", [np.nextafter(30.25, 31), 30.26, 30.24])
@pytest.mark.parametrize("form", ["labelled", "bare", "array", "sparse"])
def test_a_matrix_that_is_symmetric_but_for_its_last_digit(put, form, lower):
    values = KM + 0.25 * (KM > 0)
    values[1, 0] = lower
    source = {"array": values, "sparse": sparse.csr_array(values)}.get(form)
    source = put("m.csv", matrix(values, form == "labelled")) if source is None else source
    with pytest.warns(InputWarning, match="last digits"):
        assert as_graph(source).weights[:, 0].tolist() == [30.25, 50.25, 20.25]
    assert as_graph(source, parallel_edges=True).edges == 4


@pytest.mark.parametrize(("upper", "lower"), [(10**9, 10**9 + 1), (30.5, 30.6), (30.25, 30.27)])
def test_directions_that_differ_by_more_are_still_refused(upper, lower):
    values = KM.astype(float)
    values[0, 1], values[1, 0] = upper, lower
    with pytest.raises(InputError, match="other direction"):
        as_graph(values)


@pytest.mark.parametrize(
    "twins",
    [
        ("München", "Muenchen"),
        ("München", "Munchen"),
        ("Gießen", "Giessen"),
        ("Århus", "Aarhus"),
        ("Łódź", "Lodz"),
        ("Saint-Denis", "Saint Denis"),
    ],
)
def test_other_ways_to_type_a_name_get_the_note(twins):
    with pytest.warns(InputWarning, match="'{}' and '{}' are two nodes".format(*twins)):
        as_graph([(twins[0], "Bern", 1), ("Bern", twins[1], 2)])


@pytest.mark.parametrize("has_pyarrow", [True, False])
def test_polars(edges_of, monkeypatch, has_pyarrow):
    polars = pytest.importorskip("polars")

    def lacking(*arguments, **options):
        raise ModuleNotFoundError("pyarrow")

    if not has_pyarrow:
        monkeypatch.setattr(polars.DataFrame, "to_pandas", lacking)
    frame = polars.DataFrame(STOPS, ["from", "to", "cost", "risk"], orient="row")
    assert edges_of(as_graph(frame)) == edges_of(as_graph(frame.lazy())) == RIGHT
    huge = frame.with_columns(cost=polars.lit(2**53 + 1))
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="more digits"):
        as_graph(huge)


@pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
@pytest.mark.parametrize(
    ("a", "z", "word"), [("A", "Z", " End"), ("A", "Z", " Site"), ("Tx", "Rx", "")]
)
def test_links_with_a_place_at_each_end_are_no_sites(read, a, z, word):
    header = f"Circuit,{a}{word},{a} Lat,{a} Lon,{z}{word},{z} Lat,{z} Lon,cost,risk"
    rows = [f"C{u}{v},S{u},{u + 0.5},{u},S{v},{v + 0.5},{v},{x},{y}" for u, v, x, y in STOPS]
    graph = read("\n".join([header, *rows]) + "\n")
    assert set(graph.labels) == {f"S{stop}" for stop in range(11, 16)}
    assert graph.weights.tolist() == [[x, y] for _, _, x, y in STOPS]


def test_the_advice_for_sites_replaces_no_file(put, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put("candidates.csv", "mine")
    with pytest.raises(InputError, match=r"--ends.*--out candidates2.csv$"):
        read_graph(put("sites.csv", "name,lon,lat\na,8,47\nb,9,47\nc,9,48\n"))


@pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
def test_scattered_rows_are_not_offered_their_largest_part(read_file):
    rows = "Ort;Breite;Weite;Leute\nAue;47;8;11\nBerg;48;9;12\nCelle;49;7;13\nElm;50;6;14\n"
    with pytest.raises(InputError, match="--connect") as refusal:
        read_file("towns.csv", rows)
    assert "--largest-part" not in str(refusal.value)


def test_ends_that_nearly_meet_get_a_note(read_file):
    rows = "x1,y1,x2,y2,cost\n0,0,500,0,1\n500,0,500,400,2\n500,400,0,0.01,3\n"
    with pytest.warns(InputWarning, match="'0 0' and at '0 0.01', which nearly meet"):
        assert read_file("lines.csv", rows).nodes == 4
