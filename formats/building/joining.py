"""One graph from several files, each of which holds one of its weights."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.spelling.cells import as_word
from edgebias._graph import default_names


def joined(parts: Sequence[EdgeList], options: ReadOptions) -> EdgeList:
    """Put the files' weights side by side. The first file settles the order and the places."""
    for part in parts:
        if part.weights.shape[1] != 1:
            raise InputError(
                f"{part.source} holds {part.weights.shape[1]} weights, but files that are given "
                "together hold one weight each of the same graph. Give this file alone, or name "
                "one column of each file with --weights."
            )
    parts = [parts[0], *(_renumbered(part, parts[0]) for part in parts[1:])]
    if not all(np.array_equal(part.ends, parts[0].ends) for part in parts):
        parts = _aligned([_without_repeats(part, options) for part in parts])
    names = _weight_names(parts)
    attributes = {name: column for part in parts[::-1] for name, column in part.attributes.items()}
    headings = list(attributes)
    for i in options.rule_columns(headings).all:
        _check_agreement(parts, headings[i])
    return replace(
        parts[0],
        source=" with ".join(part.source for part in parts),
        weights=np.hstack([part.weights for part in parts]),
        weight_names=names,
        attributes={name: column for name, column in attributes.items() if name not in names},
        maximized=[name for name, part in zip(names, parts) if part.maximized],
        chosen=any(part.chosen for part in parts),
        if_zeros=min(part.if_zeros for part in parts),  # none unless all are such matrices
        units={name: unit for name, part in zip(names, parts) for unit in part.units.values()},
    )


def _check_agreement(parts: Sequence[EdgeList], name: str) -> None:
    """Refuse files that say different things in a column that a rule depends on."""
    having = [part for part in parts if name in part.attributes]
    for row, cells in enumerate(zip(*(part.attributes[name].tolist() for part in having))):
        if len(set(map(as_word, cells))) > 1:
            raise InputError(
                f"{' and '.join(part.source for part in having)} differ in {excerpt(name)} for the "
                f"edge {parts[0].edge_name(row)}. Keep that column in one file only."
            )


def _renumbered(part: EdgeList, first: EdgeList) -> EdgeList:
    """Number the nodes as the first file does. An unlabelled matrix counts from 0 or from 1."""
    sides = (first.labels, part.labels)
    if all(isinstance(labels, range) and len(labels) == len(sides[0]) for labels in sides):
        return replace(part, labels=first.labels)
    ours, theirs = ({str(label): i for i, label in enumerate(labels)} for labels in sides)
    for has, lacks, known in ((first, part, theirs), (part, first, ours)):
        if missing := [label for label in has.labels if str(label) not in known]:
            raise InputError(
                f"{lacks.source} lacks the node {excerpt(missing[0])} of {has.source}; they have "
                f"{len(lacks.labels):,} and {len(has.labels):,} nodes. Files that are given "
                "together must have the same nodes."
            )
    numbers = np.array([ours[label] for label in theirs], dtype=np.int32)
    return replace(part, labels=first.labels, ends=numbers[part.ends])


def _without_repeats(part: EdgeList, options: ReadOptions) -> EdgeList:
    """Keep one row for each edge, or one for each direction where the two differ."""
    part = part.cleaned(replace(options, parallel_edges=True))
    keys = _direction_keys(part.ends)
    _, rows, counts = np.unique(keys, return_index=True, return_counts=True)
    if counts.max() > 1:
        row = rows[counts > 1].min()
        raise InputError(
            f"{part.source}, {part.locate(row)}: edge {part.edge_name(row)} has a parallel edge. "
            "To match them up, the files must list the same edges in the same order."
        )
    return part


def _aligned(parts: list[EdgeList]) -> list[EdgeList]:
    """Give all files the same rows: those of the first, and the further directions of others.

    A file that lists an edge once has that weight in both directions.
    """
    first = parts[0]
    for part in parts[1:]:
        _check_has_edges(part, first)
        _check_has_edges(first, part)
    ends = first.ends
    for part in parts[1:]:
        keys = _direction_keys(part.ends)
        is_two_way = np.isin(_direction_keys(part.ends[:, ::-1]), keys)
        is_new = ~np.isin(keys, _direction_keys(ends))
        ends = np.concatenate([ends, part.ends[is_two_way & is_new]])
    aligned = [replace(part.subset(rows_with(part.ends, ends)), ends=ends) for part in parts]

    def locate(row: int) -> str:
        return " and ".join(f"{part.locate(row)} of {Path(part.source).name}" for part in aligned)

    return [replace(aligned[0], locate=locate), *aligned[1:]]


def _check_has_edges(part: EdgeList, other: EdgeList) -> None:
    is_missing = rows_with(part.ends, other.ends) < 0
    if is_missing.any():
        row = int(is_missing.argmax())
        raise InputError(
            f"{part.source} lacks the edge {other.edge_name(row)} of {other.source}, "
            f"{other.locate(row)}. Files that are given together must have the same edges."
        )


def rows_with(listed: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Find the `listed` row with these ends, or else with them reversed. -1 stands for none."""
    keys = _direction_keys(listed)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    rows = np.full(len(ends), -1)
    for direction in (ends[:, ::-1], ends):
        wanted = _direction_keys(direction)
        nearest = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        found = keys[nearest] == wanted
        rows[found] = order[nearest[found]]
    return rows


def _direction_keys(ends: np.ndarray) -> np.ndarray:
    """Make one number of each ordered pair of ends."""
    return ends[:, 0].astype(np.int64) * 2**32 + ends[:, 1]


def _weight_names(parts: Sequence[EdgeList]) -> Sequence[str]:
    """Name the weights after their columns, or else after their files, or else w1, w2, ..."""
    stems = [Path(part.source.removesuffix(".gz")).stem for part in parts]
    own = [
        part.weight_names[0] if part.weight_names and part.weight_names[0] != "w1" else stem
        for part, stem in zip(parts, stems)
    ]
    for names in (own, stems):
        if len(set(names)) == len(parts):
            return names
    return default_names(len(parts))
