"""The role of every column in a table of links."""

from dataclasses import replace
from typing import NamedTuple

from edgebias._columns import position_of
from edgebias._errors import InputError
from edgebias._formats.options import ReadOptions, RuleColumns
from edgebias._formats.roles.ends import NodeColumns, find_ends, line_columns, sites_refusal
from edgebias._formats.roles.preview import Preview
from edgebias._formats.roles.weights import attribute_names, choose_weights
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Table
from edgebias._formats.spelling.axes import axes
from edgebias._formats.spelling.names import LENGTH, unused_name


class LinkRoles(NamedTuple):
    """The columns of a table of links, by their positions."""

    top: Preview  # the rows from which they were judged
    ends: NodeColumns  # which has no columns where the source itself says what each row joins
    weights: list[int]
    rules: RuleColumns
    attributes: dict[int, str]  # the name under which each is kept

    @property
    def labels(self) -> tuple[int, ...]:
        """The two columns of the nodes' labels, or none."""
        return () if self.ends.are_lines else self.ends.columns

    @property
    def numbers(self) -> list[int]:
        """The columns whose numbers the run depends on."""
        coordinates = self.ends.columns if len(self.ends.columns) == 4 else ()
        return [*self.weights, *sorted(self.rules.compared), *coordinates]


def with_length_free(table: Table) -> Table:
    """Rename a map's tag `length` that few lines have, as in OpenStreetMap, so all are measured."""
    column = position_of(LENGTH, table.names) if table.is_map else None
    if column is None or not Preview(table, ROWS_TO_JUDGE).is_mostly_empty(column):
        return table
    names = list(table.names)
    names[column] = unused_name(f"{LENGTH}_tag", names)
    return replace(table, names=names)


def link_roles(table: Table, options: ReadOptions) -> LinkRoles:
    """Judge a table by its names, its first rows and the flags."""
    top = Preview(table, ROWS_TO_JUDGE)
    if not (table.network or table.is_map) and options.ends is None and len(table.names) < 3:
        _check_has_links(top, options)
    ends = NodeColumns(()) if table.network else find_ends(top, options)
    rules = options.rule_columns(table.names)
    weights = choose_weights(top, ends, rules, options)
    taken = [i for i in ends.columns if i != top.shapes]  # a route is kept
    attributes = attribute_names(top, [*taken, *weights])
    return LinkRoles(top, ends, weights, rules, attributes)


def _check_has_links(top: Preview, options: ReadOptions) -> None:
    """Refuse a table that is too narrow for two nodes and a weight, unless it needs no weight."""
    if axes(top.names):
        raise sites_refusal(top.source, "each with its place")
    if len(top.names) < 2 and not line_columns(top, options):
        raise InputError(
            f"{top.source}: found no edges, as it has only one column. Each row needs two nodes "
            "and a number for each weight, as in 'u,v,w1,w2'. See --delimiter."
        )
