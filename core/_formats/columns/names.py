"""What the names of columns mean."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

Pair = tuple[int, int]

ROW_NUMBER = "edgebias_row"  # in our own tables, it parts the weights from numeric attributes


def _pairs(text: str) -> list[list[str]]:
    return [pair.split("/") for pair in text.split()]


def _any_of(text: str) -> str:
    return f"(?:{'|'.join(text.split())})"


_CUSTOMARY = _pairs(
    "u/v source/target from/to src/dst src/dest i/j node1/node2 nodea/nodeb fromnode/tonode "
    "origin/destination start/end tail/head"
)
_DIRECTIONS = _pairs(
    "from/to source/target source/destination source/dest source/sink src/dst src/dest src/tgt "
    "src/trg origin/destination origin/dest orig/dest start/end tail/head parent/child von/nach "
    "von/zu quelle/ziel start/ziel van/naar desde/hasta origen/destino origine/destination "
    "depart/arrivee upstream/downstream"
)
_COUNTERS = _pairs(
    "0/1 1/2 a/b i/j u/v f/t o/d s/t fr/to us/ds hv/lv in/out init/term begin/end first/second "
    "left/right sending/receiving"
)
_NODE = _any_of(
    "node bus vertex vertice city town village site station substation junction stop place "
    "location airport terminal router host endpoint knoten stadt ort noeud ville nodo"
)
_EDGE = _any_of("link line branch arc segment edge circuit ckt kante leitung")
_TAG = _any_of("id idx index no nr num number name code key label")
_ID_WORD = _any_of("id ids uid suid uuid guid fid gid oid osmid objectid code key name label type")
_QUANTITY = _any_of(
    r"w weights? costs? price lengths? len dist distance time duration delay latency risk loss "
    "losses km miles minutes hours toll energy emissions? co objective obj kosten lange zeit risiko"
)
_MORE_IS_BETTER = _any_of(
    "reliability reliable availability capacity bandwidth throughput profit benefit revenue gain "
    "quality safety security utility efficiency similarity strength uptime coverage satisfaction "
    "resilience robustness rating speed reward savings? zuverlassigkeit kapazitat nutzen gewinn"
)
_CHANCE = _any_of("reliability availability uptime survival probability prob zuverlassigkeit")
_REVERSAL = _any_of("costs? loss lost neg negative minus inv inverse penalty risk failure un non")
_FLAG = _any_of(
    "is has flag existing exists? built required? forbid(?:den)? banned excluded? mandatory must "
    "blocked keep fixed allowed directed oneway reversed active enabled status service extendable"
)
_INDEX = re.compile(r"|unnamed\d+|index|level0|id|idx|edge|edgeid|row|rowid|rownames|key|no")
_AXES = _pairs("lon/lat lng/lat long/lat longitude/latitude x/y xcoord/ycoord easting/northing")


def plain(name: object) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(name)).lower())


def _words(name: object) -> list[str]:
    """Split at blanks, signs, digits and capitals, and leave out a unit in brackets."""
    text = re.sub(r"[\u0300-\u036f]|(?<=.)[(\[].*", "", unicodedata.normalize("NFKD", str(name)))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _has_word(pattern: str, name: object) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(name))


def is_index_name(name: object) -> bool:
    return name == "...1" or _INDEX.fullmatch(plain(name)) is not None


def is_unnamed(name: object) -> bool:
    """The heading that pandas or R gives to row numbers."""
    return re.fullmatch(r"|\.\.\.1|Unnamed: \d+", str(name)) is not None


def is_id_name(name: object) -> bool:
    """A name such as SUID, line_id or link_type, whose numbers measure nothing."""
    words = _words(name) or [""]
    compound = rf"(?:{_EDGE}|{_NODE}|road|pipe|cable|route|row|serial){_TAG}|nr|nummer"
    return bool(
        is_index_name(name)
        or words[0] == "id"
        or (re.fullmatch(_ID_WORD, words[-1]) and not {"by", "per"} & set(words))
        or re.fullmatch(compound, plain(name))
    )


def is_edge_name(name: object) -> bool:
    """A name such as LINK or line_id, which can only stand for the edge itself."""
    return bool(re.fullmatch(rf"{_EDGE}{_TAG}?|s?uid|[fg]id|objectid|nr|nummer", plain(name)))


def is_node_name(name: object) -> bool:
    return re.fullmatch(rf"{_NODE}{_TAG}?", plain(name)) is not None


def is_weight_name(name: object) -> bool:
    return re.fullmatch(r"w\d+", plain(name)) is not None


def is_quantity_name(name: object) -> bool:
    return _has_word(_QUANTITY, name) or _has_word(_MORE_IS_BETTER, name)


def is_flag_name(name: object) -> bool:
    return _has_word(_FLAG, name) and not is_quantity_name(name)


def suggests_maximising(name: object) -> bool:
    return _has_word(_MORE_IS_BETTER, name) and not _has_word(_REVERSAL, name)


def suggests_chance(name: object) -> bool:
    return _has_word(_CHANCE, name)


def customary_ends(names: Sequence[object]) -> Pair | None:
    """The two node columns, if they have the most usual names."""
    texts = [plain(name) for name in names]
    for first, second in _CUSTOMARY:
        if first in texts and second in texts:
            return texts.index(first), texts.index(second)
    return None


def node_pairs(names: Sequence[object]) -> list[Pair]:
    """The pairs of columns whose names say that they hold nodes, such as bus0 and bus1."""
    found = [pair for pair, rest in _twins(names, _DIRECTIONS) if re.fullmatch(f"{_TAG}?", rest)]
    found += [pair for pair, rest in _twins(names, _DIRECTIONS + _COUNTERS) if is_node_name(rest)]
    customary = customary_ends(names)
    return list(dict.fromkeys([*([customary] if customary else []), *sorted(found)]))


def twin_pairs(names: Sequence[object]) -> list[Pair]:
    """The pairs of columns whose names belong together, such as A and B or from_pit and to_pit."""
    return sorted({pair for pair, _ in _twins(names, _DIRECTIONS + _COUNTERS)})


def _twins(names: Sequence[object], markers: list[list[str]]) -> Iterator[tuple[Pair, str]]:
    """Find names that differ only in a marker, each pair with the rest of its name."""
    position = {plain(name): i for i, name in reversed(list(enumerate(names)))}
    for text, i in position.items():
        for first, second in markers:
            for match in re.finditer(first, text):
                before, after = text[: match.start()], text[match.end() :]
                if (j := position.get(before + second + after)) is not None:
                    yield (i, j), before + after


def axes(names: Sequence[object]) -> Pair | None:
    """The columns of a node's x and y, or longitude and latitude."""
    texts = [plain(name) for name in names]
    return next(((texts.index(x), texts.index(y)) for x, y in _AXES if {x, y} <= {*texts}), None)


def place_columns(names: Sequence[object]) -> set[int]:
    """The columns of an edge table that hold places, such as from_lat, or x1, y1, x2 and y2."""
    found = {i for pair, _ in _twins(names, _AXES[:4]) for i in pair}
    of_ends = {i for pair in twin_pairs(names) for i in pair}
    planar = {i for pair, _ in _twins(names, _AXES[4:]) for i in pair} & of_ends
    return found | planar
