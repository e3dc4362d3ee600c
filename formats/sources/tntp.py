"""The link tables of the Transportation Networks collection."""

import re
from collections import Counter

from edgebias._errors import InputError, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources import text
from edgebias._formats.sources.rows import Grid
from edgebias._formats.sources.table import Table, cell_array
from edgebias._formats.spelling.names import plain

_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TAG = re.compile(r"\s*<([^>]*)>(.*)")


def read(source: str, content: bytes, options: ReadOptions) -> Table | Grid:
    """Read the links, or a file of nodes."""
    if options.lists_nodes:
        return text.read(source, re.sub(rb"[;~]", b"", content).replace(b"\t", b" "), options)
    lines = [line.decode() for line in content.splitlines()]
    tags, links = {}, {}
    for i, line in enumerate(lines):
        if tag := _TAG.match(line):
            tags[tag[1].strip().upper()] = tag[2].strip()
        elif line.strip() and not line.lstrip().startswith(("~", "#")):
            links[i] = line
    first = next(iter(links), 0)
    if not first or "NUMBER OF LINKS" not in tags:
        raise InputError(f"{source} is no TNTP network: it lacks <NUMBER OF LINKS> or links.")
    _check_count(source, links, tags["NUMBER OF LINKS"])
    above = [tags.get("ORIGINAL HEADER", ""), *lines[:first]]
    comments = [line.strip("~; \t") for line in reversed(above) if line.lstrip().startswith("~")]
    names, cells = _split_at_tabs(comments, links) or _split_at_blanks(source, comments, links)
    nodes = {label for row in cells.values() for label in row[:2]}
    _check_nodes(source, tags.get("NUMBER OF NODES", ""), len(nodes))
    numbers = list(cells)
    columns = [cell_array([row[i] for row in cells.values()]) for i in range(len(names))]
    return Table(
        source,
        names,
        columns,
        lambda row: f"line {numbers[row] + 1}",
        usual_ends=(0, 1),
        usual_weights=_usual_weights(names),
    )


def _count(stated: str) -> int | None:
    return int(stated) if re.fullmatch("[0-9]{1,18}", stated) else None


def _check_count(source: str, links: dict[int, str], stated: str) -> None:
    """Refuse a file that has more or fewer links than it states, or ends inside the last."""
    first, last, count = min(links), max(links), _count(stated)
    where = f"{source}, line {last + 1}"
    if count != len(links):
        fault = f"{where}: the file holds {len(links):,} links, but <NUMBER OF LINKS> is "
        if count is not None and count > len(links):
            raise InputError(f"{fault}{count}. Is it cut short?")
        raise InputError(f"{fault}{stated[:20]}. Correct that number.")
    if ";" in links[first] and ";" not in links[last]:
        raise InputError(f"{where}: the last link lacks its semicolon. Is the file cut short?")


def _check_nodes(source: str, stated: str, found: int) -> None:
    count = _count(stated)
    if count is not None and count != found:
        cause = f"{source} states {count} nodes, but its links join {found:,}."
        if count < found:
            raise InputError(f"{cause} Check the nodes' numbers.")
        warn(f"{cause} The nodes without links were left out.")


def _split_at_tabs(
    comments: list[str], links: dict[int, str]
) -> tuple[list[str], dict[int, list[str]]] | None:
    """Split links that have a tab for each column, so that an empty cell keeps its column."""
    cells = {
        i: [cell.strip() for cell in line.partition(";")[0].lstrip().split("\t")]
        for i, line in links.items()
    }
    widths = {len(row) for row in cells.values()}
    if len(widths) > 1 or any(" " in cell for row in cells.values() for cell in row):
        return None
    width = widths.pop()
    if not any(row[-1] for row in cells.values()):
        width -= 1  # a tab stands before the semicolon
    names = _stated_names(comments, width)
    is_full = any(all(row[:width]) for row in cells.values())
    if names is None and not is_full:
        return None  # the tabs may only align the columns
    return names or _standard_names(width), cells


def _split_at_blanks(
    source: str, comments: list[str], links: dict[int, str]
) -> tuple[list[str], dict[int, list[str]]]:
    cells = {i: line.partition(";")[0].split() for i, line in links.items()}
    widths = Counter(map(len, cells.values()))
    width = max(widths, key=lambda width: (widths[width], width))
    for i, row in cells.items():
        if len(row) != width:
            raise InputError(
                f"{source}, line {i + 1}: {len(row)} values where other links have {width}. "
                "Give each link a value in every column."
            )
    return _stated_names(comments, width) or _standard_names(width), cells


def _stated_names(comments: list[str], width: int) -> list[str] | None:
    """Take the first of the comments that has a name for each column."""
    for line in comments:
        for gap in (r" *+\t\s*+", r"\s{2,}", r"\s+"):
            if len(names := re.split(gap, line[:10_000])) == width:
                return names
    return None


def _standard_names(width: int) -> list[str]:
    names = _STANDARD.split()
    return [*names, *(f"column {i + 1}" for i in range(len(names), width))][:width]


def _usual_weights(names: list[str]) -> list[int]:
    """Find length and time. The other columns describe congestion, and are nothing to add up."""
    starts = ("length", "freeflowtime", "fft")
    usual = [i for i, name in enumerate(names) if plain(name).startswith(starts)]
    return usual if len(usual) == 2 and len(names) != 4 else []
