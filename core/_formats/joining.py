"""One graph from several files, each of which holds one of its weights."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._graph import default_names, pair_keys


def joined(parts: Sequence[EdgeList], options: ReadOptions) -> EdgeList:
    """The first file settles the order of nodes and edges, and the coordinates."""
    for part in parts:
        if part.weights.shape[1] != 1:
            raise InputError(
                f"{part.source} holds {part.weights.shape[1]} weights, but files that are given "
                "together hold one weight each of the same graph. Give this file alone, or name "
                "one column of each file with --weights."
            )
    parts = [parts[0], *(_renumbered(part, parts[0]) for part in parts[1:])]
    if not all(np.array_equal(part.ends, parts[0].ends) for part in parts):
        first, *others = (_without_parallels(part.cleaned(options)) for part in parts)
        parts = [first, *(_aligned(part, first) for part in others)]
    names = _weight_names(parts)
    attributes = {name: column for part in parts[::-1] for name, column in part.attributes.items()}
    return replace(
        parts[0],
        source=" with ".join(part.source for part in parts),
        weights=np.hstack([part.weights for part in parts]),
        weight_names=names,
        attributes={name: column for name, column in attributes.items() if name not in names},
        maximized=[name for name, part in zip(names, parts) if part.maximized],
        chosen=any(part.chosen for part in parts),
        dense=all(part.dense for part in parts),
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


def _without_parallels(part: EdgeList) -> EdgeList:
    _, rows, counts = np.unique(
        pair_keys(len(part.labels), part.ends), return_index=True, return_counts=True
    )
    if counts.max() > 1:
        row = rows[counts > 1].min()
        raise InputError(
            f"{part.source}, {part.locate(row)}: edge {part.edge_name(row)} has a parallel edge. "
            "To match them up, the files must list the same edges in the same order."
        )
    return part


def _aligned(part: EdgeList, first: EdgeList) -> EdgeList:
    ours, theirs = (pair_keys(len(first.labels), side.ends) for side in (first, part))
    for has, lacks, keys, others in ((first, part, ours, theirs), (part, first, theirs, ours)):
        if (missing := ~np.isin(keys, others)).any():
            row = int(missing.argmax())
            raise InputError(
                f"{lacks.source} lacks the edge {has.edge_name(row)} of {has.source}, "
                f"{has.locate(row)}. Files that are given together must have the same edges."
            )
    order = np.argsort(theirs)
    return part.subset(order[np.searchsorted(theirs, ours, sorter=order)])


def _weight_names(parts: Sequence[EdgeList]) -> Sequence[str]:
    """The names of the columns, or else of the files, or else w1, w2, ..."""
    stems = [Path(part.source.removesuffix(".gz")).stem for part in parts]
    own = [
        part.weight_names[0] if part.weight_names and part.weight_names[0] != "w1" else stem
        for part, stem in zip(parts, stems)
    ]
    distinct = (names for names in (own, stems) if len(set(names)) == len(parts))
    return next(distinct, default_names(len(parts)))
