"""Reading estimates.csv."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from edgebias._checks import one_of
from edgebias._errors import InputError, excerpt
from edgebias._formats import Values, read_table
from edgebias.estimation._models import STATISTICS, Curve, Key
from edgebias.fronts.problem import checked_max_degree

_TEXTS = ("class", "ranking", "statistic", "max_degree")
# The least and the most that each column of numbers may hold.
_NUMBERS = {
    "nodes": (2, 2**31),
    "rank": (1, 2**31),
    "probability": (0, 1),
    "std_error": (0, 1),
    "instances": (1, 2**31),
    "objectives": (1, 2**31),
}
_OPTIONAL = {"std_error": np.nan, "objectives": 2, "max_degree": ""}


def read_estimates(path: Path, rankings: list[str]) -> list[Curve]:
    table = _read_table(path, {"ranking": rankings, "statistic": list(STATISTICS)})
    limits = table["max_degree"].unique()
    if len(limits) > 1:
        raise InputError(f"{path} mixes degree limits. Give each max_degree a folder of its own.")
    curves = []
    for (name, nodes, ranking, statistic), rows in table.groupby(
        ["class", "nodes", "ranking", "statistic"], sort=False
    ):
        key = Key(name, int(nodes), ranking, statistic)
        if (repeats := rows["rank"].duplicated()).any():
            raise InputError(f"{path}, {repeats.idxmax()}: this rank is listed twice.")
        rows = rows.sort_values("rank")
        curve = Curve(
            key=key,
            objectives=int(rows["objectives"].iloc[0]),
            ranks=rows["rank"].to_numpy(np.int64),
            probability=rows["probability"].to_numpy(),
            std_error=rows["std_error"].to_numpy(),
            instances=rows["instances"].to_numpy(np.int64),
            max_degree=checked_max_degree(limits[0] or None),
        )
        curves.append(curve)
    return curves


def _read_table(path: Path, choices: dict[str, list[str]]) -> Any:
    """Read the file as it may come back from a spreadsheet. The index names the lines."""
    table = read_table(path, lambda cells: "probability" in _headings(cells))
    position = {name: i for i, name in reversed(list(enumerate(_headings(table.names))))}
    needed = [name for name in (*_TEXTS, *_NUMBERS) if name not in _OPTIONAL]
    if missing := [name for name in needed if name not in position]:
        raise InputError(f"{path} lacks the column(s) {', '.join(missing)}.")
    values = Values(table, None, in_use=[position["probability"]])
    lines = list(map(table.locate, range(len(table))))
    columns: dict[str, Any] = dict(_OPTIONAL)
    for name in position.keys() & {*_TEXTS, *_NUMBERS}:
        if name in _NUMBERS:
            columns[name] = _numbers(values, position[name], name)
        elif name in choices:
            columns[name] = _chosen(path, name, table.texts(position[name]), lines, choices[name])
        else:
            columns[name] = table.texts(position[name])
    return pd.DataFrame(columns, index=lines)


def _headings(cells: Sequence[str]) -> list[str]:
    return [cell.lower().replace(" ", "_") for cell in cells]


def _chosen(
    path: Path, name: str, texts: list[str], lines: list[str], choices: list[str]
) -> list[str]:
    values = {}
    for text in dict.fromkeys(texts):
        try:
            values[text] = one_of(name, text, choices)
        except InputError as error:
            raise InputError(f"{path}, {lines[texts.index(text)]}: {error}") from None
    return [values[text] for text in texts]


def _numbers(values: Values, column: int, name: str) -> np.ndarray:
    least, most = _NUMBERS[name]
    kind = "a number from 0 to 1" if most == 1 else f"a whole number, {least} or greater"
    numbers, unit = values.amounts(column, f"Write {kind}.", has_gaps=name == "std_error")
    is_wrong = (numbers < least) | (numbers > most) | ((most > 1) & (numbers % 1 > 0)) | bool(unit)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        cell = excerpt(values.table.row(row)[column])
        raise InputError(f"{values.table.where(row)}: {cell} in column '{name}' is not {kind}.")
    return numbers
