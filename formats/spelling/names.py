"""What the names of columns mean."""

import re
import shlex
import unicodedata
from collections.abc import Container, Iterator, Sequence
from itertools import product

Pair = tuple[int, int]
Markers = Sequence[Sequence[str]]  # pairs of words, such as from and to

LENGTH = "length"  # the weight that is measured from the places
# The names in our own tables; writers/tables.py gives their order.
ENDS = ("u", "v")
ROW_NUMBER = "edgebias_row"
SYSTEM = "edgebias_crs"
STATISTICS = ("domination_number", "rank", "share")
PLACE_NAMES = {True: ("lon", "lat"), False: ("easting", "northing"), None: ("x", "y")}
EDGES_SHEET, TOTALS_SHEET = "edges", "totals"


def _pairs(text: str) -> list[list[str]]:
    """Split text such as "u/v from/to" into pairs of words."""
    return [pair.split("/") for pair in text.split()]


def _any_of(text: str) -> str:
    """Make a pattern that matches any word of the text."""
    return f"(?:{'|'.join(text.split())})"


_CUSTOMARY = _pairs(
    "u/v source/target from/to src/dst src/dest i/j node1/node2 nodea/nodeb fromnode/tonode "
    "origin/destination start/end tail/head"
)
_DIRECTIONS = _pairs(
    "from/to source/target source/destination source/dest source/sink src/dst src/dest src/tgt "
    "src/trg origin/destination origin/dest orig/dest start/end tail/head parent/child von/nach "
    "von/zu quelle/ziel start/ziel van/naar desde/hasta origen/destino origine/destination "
    "depart/arrivee upstream/downstream prev/next previous/next current/next this/next"
)
# Of two names, one may lack a marker, as in stop and next_stop.
_SUCCESSORS = _pairs(
    "/next /following prev/ previous/ parent/ /child /neighbor /neighbour /adjacent /other /to "
    "/folge"
)
_COUNTERS = _pairs(
    "0/1 1/2 a/b i/j u/v f/t o/d s/t fr/to us/ds hv/lv in/out init/term begin/end first/second "
    "left/right sending/receiving a/z tx/rx near/far"
)
_NODE = _any_of(
    "node bus vertex vertice city town village site station substation junction stop place "
    "location airport terminal router host endpoint knoten stadt ort halt haltestelle noeud "
    "ville nodo end"
)
_EDGE = _any_of("link line branch arc segment edge circuit ckt kante leitung")
_GROUP = _any_of("route trip feeder corridor direction sequence seq linie strecke")
_TAG = _any_of("id idx index no nr num number name code key label")
_ID_WORD = _any_of(
    "id ids uid suid uuid guid fid gid oid osmid objectid ref code key name label type"
)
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
_FAILURE = _any_of(r"fail\w* loss risk outages? faults? errors? unavail\w* unreliab\w* ausfall\w*")
_FLAG = _any_of(
    "is has flag existing exists? built required? forbid(?:den)? banned excluded? mandatory must "
    "blocked keep fixed allowed directed oneway reversed active enabled status service extendable"
)
_INDEX = re.compile(r"|unnamed\d+|index|level0|id|idx|edge|edgeid|row|rowid|rownames|key|no")
_CUT_LENGTH = 10  # a shapefile cuts the names of its columns to so many letters
_MOST_NAMES = 500  # among so many columns, pairs are sought
_LONGEST_NAME = 200  # what goes beyond is a sentence, and tells nothing more


def plain(name: object) -> str:
    """Reduce a name to its letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", _decomposed(name).lower())


def _decomposed(name: object) -> str:
    return unicodedata.normalize("NFKD", str(name)[:_LONGEST_NAME])


def _words(name: object) -> list[str]:
    """Split at blanks, signs, digits and capitals, and leave out a unit in brackets."""
    text = re.sub(r"[\u0300-\u036f]|(?<=.)[(\[].*", "", _decomposed(name))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _has_word(pattern: str, name: object) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(name))


def is_our_header(names: Sequence[object]) -> bool:
    """Tell whether edgebias wrote a header, with the weights between u, v and `ROW_NUMBER`."""
    return tuple(names[:2]) == ENDS and ROW_NUMBER in names[3:]


def node_columns(names: Sequence[str]) -> dict[str, Pair]:
    """Find the pairs of columns u.NAME and v.NAME, in which our tables describe the nodes."""
    position = {name: i for i, name in enumerate(names)}
    return {
        name[2:]: (i, position[f"v{name[1:]}"])
        for i, name in enumerate(names)
        if name.startswith("u.") and f"v{name[1:]}" in position
    }


def unused_name(name: str, taken: Container[str]) -> str:
    """Return a name, with as many underscores after it as set it apart from those taken."""
    while name in taken:
        name += "_"
    return name


def column_flag(flag: str, names: Sequence[str], columns: Sequence[int], named: bool = True) -> str:
    """Spell the flag that chooses these columns, ready to be pasted into a shell."""
    chosen = [names[i] for i in columns]
    are_usable = all(
        re.fullmatch(r"\w[^,]{0,40}", name) and names.count(name) == 1 for name in chosen
    )
    # The columns of a bare DataFrame are called 0, 1, 2, and a name comes before a position.
    by_name = are_usable and (named or names[0] == "0")
    items = chosen if by_name else [str(i + 1) for i in columns]
    return f"{flag} {shlex.quote(','.join(items))}"


def is_index_name(name: object) -> bool:
    """Tell whether a name stands for the number of the row."""
    return name == "...1" or _INDEX.fullmatch(plain(name)) is not None


def is_unnamed(name: object) -> bool:
    """Tell whether this is the heading that pandas or R gives to row numbers."""
    return re.fullmatch(r"|\.\.\.1|Unnamed: \d+", str(name)) is not None


def is_id_name(name: object) -> bool:
    """Tell whether a name, such as SUID, line_id or link_type, says that it measures nothing."""
    words = _words(name) or [""]
    compound = rf"(?:{_EDGE}|{_NODE}|road|pipe|cable|route|row|serial){_TAG}|nr|nummer"
    return bool(
        is_index_name(name)
        or words[0] == "id"
        or (re.fullmatch(_ID_WORD, words[-1]) and not {"by", "per"} & set(words))
        or re.fullmatch(compound, plain(name))
    )


def is_cut_id_name(name: object) -> bool:
    """Tell whether a name may be that of an id after a shapefile has cut it, as geometry_i."""
    text = str(name).lower()
    return len(text) == _CUT_LENGTH and text.endswith(("_i", "_lin", "_nod", "_edg", "_rou"))


def is_edge_name(name: object) -> bool:
    """Tell whether a name, such as LINK or line_id, can only stand for the edge itself."""
    return bool(re.fullmatch(rf"{_EDGE}{_TAG}?|s?uid|[fg]id|objectid|nr|nummer", plain(name)))


def is_geometry_name(name: object) -> bool:
    """Tell whether a name is one that GIS programs give to a column of shapes."""
    return _has_word("wkt|geom|geometry|shape", name)


def is_group_name(name: object) -> bool:
    """Tell whether a name, such as route, stands for several edges."""
    return re.fullmatch(rf"{_GROUP}{_TAG}?", plain(name)) is not None


def is_node_name(name: object) -> bool:
    """Tell whether a name, such as bus or station_id, stands for a node."""
    return re.fullmatch(rf"{_NODE}{_TAG}?", plain(name)) is not None


def is_weight_name(name: object) -> bool:
    """Tell whether a name is one of w1, w2, ..."""
    return re.fullmatch(r"w\d+", plain(name)) is not None


def is_quantity_name(name: object) -> bool:
    """Tell whether a name, such as cost or length, stands for something that is measured."""
    return _has_word(_QUANTITY, name) or _has_word(_MORE_IS_BETTER, name)


def is_length_name(name: object) -> bool:
    """Tell whether a name, such as length_m or Shape_Leng, stands for the length of a line."""
    words = " ".join(_words(name))
    return re.fullmatch(r"(?:(?:shape|st) )?(?:length|leng?|lange)(?: k?m)?", words) is not None


def is_flag_name(name: object) -> bool:
    """Tell whether a name, such as existing, asks for yes or no."""
    return _has_word(_FLAG, name) and not is_quantity_name(name)


def suggests_maximising(name: object) -> bool:
    """Tell whether a name, such as capacity, says that more is better."""
    return _has_word(_MORE_IS_BETTER, name) and not _has_word(_REVERSAL, name)


def suggests_failure(name: object) -> bool:
    """Tell whether a name, such as outage_probability, stands for something going wrong."""
    return _has_word(_FAILURE, name)


def suggests_chance(name: object) -> bool:
    """Tell whether a name, such as reliability, stands for a probability."""
    return _has_word(_CHANCE, name)


def customary_ends(names: Sequence[object]) -> Pair | None:
    """Find the two node columns, if they have the most usual names."""
    texts = [plain(name) for name in names]
    for first, second in _CUSTOMARY:
        if first in texts and second in texts:
            return texts.index(first), texts.index(second)
    return None


def node_pairs(names: Sequence[object]) -> list[Pair]:
    """Find the pairs of columns whose names say that they hold nodes, such as bus0 and bus1."""
    directed = list(_twins(names, _DIRECTIONS))
    found = [pair for pair, rest in directed if re.fullmatch(f"{_TAG}?", rest)]
    markers = _DIRECTIONS + _COUNTERS
    found += [pair for pair, rest in _twins(names, markers) if is_node_name(rest)]
    # GIS programs number a name that is taken, as in From Node0.
    found += [pair for pair, rest in directed if re.fullmatch(rf"{_NODE}\d", rest)]
    if not found:
        found = [pair for pair, rest in _twins(names, _SUCCESSORS) if is_node_name(rest)]
    customary = customary_ends(names)
    first = [customary] if customary else []
    return list(dict.fromkeys(first + sorted(found)))


def twin_pairs(names: Sequence[object]) -> list[Pair]:
    """Find the pairs of columns whose names belong together: A and B, or from_pit and to_pit."""
    return sorted({pair for pair, _ in _twins(names, _DIRECTIONS + _COUNTERS)})


def directed_pairs(names: Sequence[object]) -> list[Pair]:
    """Find the pairs of columns whose names lead from one to the other, as pit and next_pit do."""
    return sorted({pair for pair, _ in _twins(names, _DIRECTIONS + _SUCCESSORS)})


def differing_in(markers: Markers, texts: Sequence[str]) -> Iterator[tuple[Pair, str]]:
    """Yield the texts that differ only in a marker, each pair with the rest of its text."""
    position = {text: i for i, text in reversed(list(enumerate(texts)))}
    for text in dict.fromkeys(texts):
        for first, second in markers:
            if first not in text:
                continue
            for found in re.finditer(first or "^|$", text):  # an empty marker is at either end
                before, after = text[: found.start()], text[found.end() :]
                if (twin := before + second + after) in position:
                    yield (position[text], position[twin]), before + after


def _twins(names: Sequence[object], markers: Markers) -> Iterator[tuple[Pair, str]]:
    """Yield the names that differ only in a marker, each pair with the rest of its name.

    A name that may have been cut needs to match only as far as it goes.
    """
    texts = [plain(name) for name in names[:_MOST_NAMES]]
    yield from differing_in(markers, texts)
    cut = [i for i, name in enumerate(names[:_MOST_NAMES]) if len(str(name)) == _CUT_LENGTH]
    for (i, text), (first, second) in product(enumerate(texts), markers if cut else ()):
        rest = text[len(first) :]
        twin = second + rest
        if not text.startswith(first) or len(first + second) <= 3 or twin in texts:
            continue
        shorter = [j for j in cut if len(texts[j]) > 6 and twin.startswith(texts[j])]
        longer = [j for j, other in enumerate(texts) if i in cut and other.startswith(twin)]
        j = next((j for j in shorter + longer if len(texts[j]) <= _CUT_LENGTH), i)
        if j != i and texts.index(text) == i:
            yield (i, j), max(rest, texts[j][len(second) :], key=len)
