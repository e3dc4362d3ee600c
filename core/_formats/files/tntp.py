"""The link tables of the Transportation Networks collection."""

import re
from dataclasses import replace

from edgebias._errors import InputError, warn
from edgebias._formats.columns.names import plain
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import edge_table
from edgebias._formats.options import ReadOptions

_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TAG = re.compile(r"\s*<([^>]*)>(.*)")


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Rewrite the links as a table with tabs, each on its line, and read that."""
    lines = content.decode().splitlines()
    tags, links = {}, {}
    for i, line in enumerate(lines):
        if tag := _TAG.match(line):
            tags[tag[1].strip().upper()] = tag[2].strip()
        elif line.strip() and not line.lstrip().startswith(("~", "#")):
            links[i] = line.partition(";")[0].split()
    first = next(iter(links), 0)
    if not first or "NUMBER OF LINKS" not in tags:
        raise InputError(f"{source} is no TNTP network: it lacks <NUMBER OF LINKS> or links.")
    _check_links(source, lines, links, tags["NUMBER OF LINKS"])
    names = _names([tags.get("ORIGINAL HEADER", ""), *lines[:first]], len(links[first]))
    rows = {first - 1: names} | links
    table = "\n".join("\t".join(rows.get(i, [])) for i in range(len(lines)))
    settled = replace(
        options, format="edges", delimiter="\t", header=True, ends=options.ends or (1, 2)
    )
    if options.weights is None:
        settled = replace(settled, weights=_default_weights(source, names))
    listing = edge_table.read(source, table.encode(), settled)
    stated = tags.get("NUMBER OF NODES", "")
    if stated.isdecimal() and int(stated) != len(listing.labels):
        cause = f"{source} states {stated} nodes, but its links join {len(listing.labels):,}."
        if int(stated) < len(listing.labels):
            raise InputError(f"{cause} Check the nodes' numbers.")
        warn(f"{cause} The nodes without links were left out.")
    return listing


def _check_links(source: str, lines: list[str], links: dict[int, list[str]], stated: str) -> None:
    first, last = min(links), max(links)
    if not stated.isdecimal() or int(stated) != len(links):
        raise InputError(
            f"{source}, line {last + 1}: the file holds {len(links):,} links, but <NUMBER OF "
            f"LINKS> is {stated[:20]}."
            + " Is it cut short?"
            * (stated.isdecimal() and int(stated) > len(links))
        )
    for i, cells in links.items():
        if len(cells) != len(links[first]) or (
            i == last and ";" in lines[first] and ";" not in lines[i]
        ):
            raise InputError(
                f"{source}, line {i + 1}: expected {len(links[first])} values and a semicolon. Is "
                "the file cut short?"
            )


def _names(above: list[str], width: int) -> list[str]:
    """The last comment that has a name for each column, or else the collection's usual names."""
    for line in reversed([line.strip("~; \t") for line in above if line.lstrip().startswith("~")]):
        for gap in (r"\s*\t\s*", r"\s{2,}", r"\s+"):
            if len(names := re.split(gap, line)) == width:
                return names
    return [*_STANDARD.split(), *(f"column {i + 1}" for i in range(10, width))][:width]


def _default_weights(source: str, names: list[str]) -> list[str] | None:
    """The other usual columns describe congestion, and are nothing to add up."""
    usual = [name for name in names if plain(name).startswith(("length", "freeflowtime", "fft"))]
    if len(usual) != 2 or len(names) == 4:
        return None
    warn(f"{source}: read 2 weight(s), {usual[0]!r}, {usual[1]!r}. Choose others with --weights.")
    return usual
