"""DataFrames with one edge a row."""

from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.columns import end_columns, weight_columns_of
from edgebias._formats.edge_list import EdgeList, number_nodes


def from_frame(frame: Any, wanted: Any, wanted_ends: Any) -> EdgeList:
    import pandas as pd

    source, names = "The DataFrame", list(frame.columns)
    if len(frame) > 2 and wanted_ends is None and list(frame.index) == names:
        raise InputError(
            f"{source} looks like a weight matrix, not a list of edges. "
            "Pass a list of matrices, one for each objective."
        )
    ends = end_columns(source, names, wanted_ends)
    parsed = {
        i: pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        for i, (_, column) in enumerate(frame.items())
        if i not in ends
    }
    numeric = [
        i
        for i, values in parsed.items()
        if frame.dtypes.iloc[i].kind in "iufO" and not np.isnan(values).all()
    ]
    chosen = weight_columns_of(source, names, numeric, ends, wanted)
    for i in [*ends, *chosen]:
        bad = frame.iloc[:, i].isna().to_numpy() if i in ends else ~np.isfinite(parsed[i])
        if bad.any():
            row = int(bad.argmax())
            raise InputError(
                f"{source}, row {excerpt(frame.index[row])}: {excerpt(frame.iloc[row, i])} in "
                f"column {excerpt(names[i])} is not a {'label' if i in ends else 'finite number'}."
            )
    labels, numbered = number_nodes(list(zip(*(frame.iloc[:, i].tolist() for i in ends))))
    weights = np.column_stack([parsed[i] for i in chosen])
    return EdgeList(
        source,
        labels,
        numbered,
        weights,
        lambda row: f"row {excerpt(frame.index[row])}",
        [names[i] for i in chosen],
    )
