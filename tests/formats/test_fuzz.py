"""Damaged files give a graph or an InputError, and both readers of tables agree on them."""

import gzip
import io
import random
import re
import warnings
import zipfile

import pytest

from edgebias import InputError, as_graph, read_graph, write_graph
from edgebias._formats import read_numbers
from edgebias._formats.sources import body

TSP = "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: "
SAMPLES = {
    "named.csv": 'Roads\nid,from,to,cost,risk,note\n1,a,b,1.5,4,"x, y"\n2,b,c,2,3,\n'
    "# so\n3,a,c,5,1,z\n4,c,d,2,2,\nTotal,,,10.5,10,\n",
    "bare.txt": "1 2 4 9\n2 3 2 7\n3 4 6 3\n1 4 3 8\n1 3 5 2\n",
    "routes.csv": "k;p;q;r;s\n;;;km;min\nR;1;2;4,5;9\nR;2;3;2;7\nB;3;4;6;3\nB;4;1;3;8\n",
    "lines.csv": 'WKT,cost\n"LINESTRING (0 0, 1 1)",5\n"LINESTRING (1 1, 2 0.5)",4\n',
    "ends.tsv": "x1\ty1\tx2\ty2\tcost\n0\t0\t1\t1\t5\n1\t1\t2\t0.5\t4\n",
    "matrix.csv": ",a,b,c\na,0,1.5,2\nb,1.5,0,3\nc,2,3,0\n",
    "triangle.txt": "1\n2 3\n4 5 6\n",
    "points.tsp": TSP + "GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.1 4\n3 1 7\nEOF\n",
    "matrix.tsp": TSP + "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n",
    "arcs.gr": "c towns\np sp 3 4\na 1 2 5\na 2 1 5\na 2 3 6\na 3 2 6\n",
    "g.tree": "mmst 3 2 2 1\ne 0 1 4 5\ne 1 2 6 7\n",
    "g.graph": "3,2,1,2\na\nb\nc\n0,0\n1,0\n1,1\n1,1,1\n1,2,4,5\n2,3,6,7\n",
    "net.tntp": "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n~\tinit\tterm\tcap\tlength\tfft\t;\n"
    "\t1\t2\t9\t6\t4\t;\n\t2\t3\t7\t5\t2\t;\n",
}
PIECES = [
    *'\n\r\t ,;|"#%.-~<>()0\x0c\x1c\x85²٣é€',
    *["", "", "NA", "inf", "nan", "1e400", "1e-400", "-1", "99999999999", "9" * 5000, "0" * 5000],
    *["Total", "from", "u,v,w,edgebias_row", "length", "x", "y", "#N/A", "sep=;\n", "\n\n", "w1"],
]


def mutated(text, rng):
    """Replace, drop, repeat or swap a few tokens or lines, or cut the text short."""
    for _ in range(rng.randint(1, 3)):
        parts = re.findall(rng.choice([r"[\w.]+|\W", r"[\w.]+|\W", r".*\n|.+"]), text) or [""]
        i, j = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(7):
            case 0:
                parts[i], parts[j] = parts[j], parts[i]
            case 1:
                parts.insert(i, parts[j])
            case 2:
                parts[i:] = []
            case 3:
                parts = [rng.choice(PIECES) if part == parts[i] else part for part in parts]
            case _:
                parts[i] = rng.choice(PIECES)
        text = "".join(parts)
    return text


def attempt(read, *arguments, **options):
    """Return what is read, or None for a refusal. Any other error or warning is a fault."""
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", UserWarning)
        try:
            return read(*arguments, **options)
        except InputError as error:
            assert len(str(error)) < 3000
            return None


def fuzz_text(put, name, seeds):
    """Return how many of the damaged files were read."""
    graphs = 0
    for seed in seeds:
        rng = random.Random(f"{name} {seed}")
        path = put(name, mutated(SAMPLES[name], rng))
        options = rng.choice([{}, {}, {"parallel_edges": True}, {"weights": "length"}])
        graph = attempt(read_graph, path, **options)
        graphs += graph is not None
        if path.suffix in (".csv", ".tsv", ".txt"):
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(body, "BULK_BYTES", 0)
                assert attempt(read_graph, path, **options) == graph, path.read_bytes()
            attempt(read_numbers, path, ["cost", "risk"])
    return graphs


def fuzz_workbook(put, seeds):
    path = put("g.xlsx", "")
    write_graph(as_graph([("a", "#b", 1.5, 4), ("#b", "c", 2, 3)]), path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    names = [name for name in parts if re.search("sheet1|workbook|styles", name)]
    graphs = 0
    for seed in seeds:
        rng = random.Random(seed)
        name, buffer = rng.choice(names), io.BytesIO()
        # Only values are changed, so that the XML stays whole.
        values = list(re.finditer(r'(?<==")[^"]*|(?<=>)[^<>]+', parts[name]))
        start, end = rng.choice(values).span()
        value = rng.choice([*PIECES, *(match[0] for match in values), "s", "e", "b", "A1:XFD9"])
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for part, xml in parts.items():
                archive.writestr(part, xml[:start] + value + xml[end:] if part == name else xml)
        content = buffer.getvalue()
        if seed % 4 == 0:
            content = flipped(content, rng)
        graphs += attempt(read_graph, put("g.xlsx", content)) is not None
    return graphs


def flipped(content, rng):
    damaged = bytearray(content)
    for _ in range(3):
        damaged[rng.randrange(len(damaged))] = rng.randrange(256)
    return bytes(damaged)


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(put, name):
    assert attempt(read_graph, put(name, SAMPLES[name])) is not None
    assert fuzz_text(put, name, range(25)) < 25


def test_damaged_workbooks(put):
    assert 0 < fuzz_workbook(put, range(60)) < 60


def test_damaged_gzip(put):
    packed = gzip.compress(SAMPLES["bare.txt"].encode(), mtime=0)
    whole = read_graph(put("g.txt.gz", packed))
    for seed in range(50):
        path = put("g.txt.gz", flipped(packed, random.Random(seed)))
        assert attempt(read_graph, path) in (None, whole)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.txt", "\x85"),
        ("g.csv", ",,,\n"),
        ("g.csv", "u;v;w\na;b;4,5\nb;c;7,\n"),
        ("g.csv", SAMPLES["lines.csv"] + "LINESTRING (1),5\nTotal (1),4"),
        ("g.csv", "u,v,w\na,b," + "0" * 5000 + str(2**53 + 1)),
    ],
)
def test_what_fuzzing_has_found(read_file, monkeypatch, name, content):
    monkeypatch.setattr(body, "BULK_BYTES", 0)
    assert attempt(read_file, name, content) is None
