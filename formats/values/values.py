"""The one place where cells become values: for every column of every table, under the flags."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import TOO_MANY_DIGITS, is_rounded
from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Coded, Table, cell_array
from edgebias._formats.spelling.cells import as_text, is_nothing, is_real
from edgebias._formats.spelling.names import is_id_name
from edgebias._formats.spelling.numbers import (
    are_plain,
    first_in_doubt,
    is_amount,
    is_missing,
    is_number,
    parse_number,
    proven_sign,
    split_unit,
)
from edgebias._formats.values.decimal_sign import OTHER_SIGN, SignChoice, proven_signs, settle

_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\n)*+")
_FLOATS = re.compile(r"(?:(?:-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][+-][0-9]{1,2})?)?\n)*+")
_THOUSANDS = {
    sign: re.compile(rf"(?m)^-?[1-9][0-9]{{0,2}}(?:[{sign}][0-9]{{3}})++(?![0-9{sign}])")
    for sign in ".,"
}


class Amounts(NamedTuple):
    """The numbers of a column, and the currency or percent sign that they all had."""

    values: np.ndarray
    unit: str = ""


class Values:
    """Reads the columns of one table on request.

    `in_use` are the columns whose numbers the run depends on, and `labels` those that hold none.
    """

    def __init__(
        self,
        table: Table,
        decimal: str | None,
        in_use: Sequence[int] = (),
        labels: Sequence[int] = (),
    ) -> None:
        self.table = table
        self._given = decimal
        self._in_use, self._labels = in_use, labels
        self._sign: str | None = None  # once a column in use has needed it

    def amounts(self, column: int, advice: str, has_gaps: bool = False) -> Amounts:
        """Read a column of numbers, or refuse its first cell that is none, with this advice.

        If it `has_gaps`, a cell without a value is NaN, and one may be infinite.
        """
        cells = self.table.columns[column]
        if cells.dtype.kind in "biuf" or set(map(type, cells)) == {float}:
            floats = cells.astype(float, copy=False)
            if -(2**53) < floats.min() <= floats.max() < 2**53:
                return Amounts(floats)
        texts = self.typed_texts(column)
        unit = _shared_unit(texts)
        if unit == "%" and any(is_real(cell) and not is_nothing(cell) for cell in cells.tolist()):
            unit = ""  # beside 95%, a stored 0.9 may mean 90% or 0.9%
        sign = self.sign_of(column)
        if sign == "." and len(texts) == len(cells) and are_plain(texts):
            return Amounts(np.array(texts, float))

        def number(cell: Any) -> float:
            if isinstance(cell, str) and unit:
                cell = split_unit(cell.strip())[0]
            if has_gaps and is_missing(text := as_text(cell).strip()) and text[:1] != "#":
                return float(text) if "inf" in text.lower() else math.nan
            return parse_number(cell.strip(), sign) if isinstance(cell, str) else as_float(cell)

        return Amounts(np.array(self.each(column, number, advice)), unit)

    def each(self, column: int, read: Callable[[Any], Any], advice: str) -> list[Any]:
        """Read each cell with a function whose ValueError completes "This cell ..."."""
        self.table.refuse_spoiled(column)
        values = []
        for row, cell in enumerate(self.table.columns[column].tolist()):
            try:
                values.append(read(cell))
            except (ValueError, OverflowError) as problem:
                raise self._fault(row, column, str(problem), advice) from None
        return values

    def labels(self, pair: Sequence[int], advice: str) -> tuple[list[Hashable], np.ndarray]:
        """Number the labels in two columns, in the order in which they first appear."""
        table = self.table
        left, right = (table.columns[i] for i in pair)
        if isinstance(left, Coded):
            ends = np.column_stack([left.codes, right.codes])
            labels: list[Any] = left.texts[: ends.max() + 1]  # any others stood in a row of totals
        else:
            for column in pair:
                table.refuse_spoiled(column)
            try:
                labels, ends = number_labels(zip(*self._label_cells(pair)))
            except TypeError as error:
                fault = f"a label must be text, a number or a tuple: {error}"
                raise InputError(f"{table.source}: {fault}.") from None
        if "" in labels:
            row, side = np.argwhere(ends == labels.index(""))[0]
            raise self._fault(int(row), pair[side], "", advice)
        return labels, ends

    def attribute(self, column: int, sign: str | None = None) -> np.ndarray:
        """Keep a column as it is, or as numbers if it holds only those and its source has no types.

        An id such as 007 stays text, and so does a cell such as 2.500 while its sign is in doubt.
        """
        table, cells = self.table, self.table.columns[column]
        if table.typed:
            return as_column(cells)
        texts = list(map(str.strip, table.texts(column)))
        if is_number(next(filter(None, texts), "")):
            numbers = self._kept_numbers(column, "\n".join(texts) + "\n", sign)
            if numbers is not None:
                return numbers
        kept = cell_array(texts)
        kept[kept == ""] = None
        return kept

    def typed_texts(self, column: int) -> list[str]:
        """List the cells of a column that are text, and so have a decimal sign of their own."""
        cells = self.table.columns[column]
        if cells.dtype != object:
            return []
        return [cell.strip() for cell in cells.tolist() if isinstance(cell, str)]

    def sign_of(self, column: int) -> str:
        """Return the decimal sign of a column in use. A guess is noted, and a doubt refused."""
        if self._given is not None:
            return self._given
        texts = self.typed_texts(column)
        if (position := first_in_doubt(texts)) is None:
            return proven_sign(texts) or "."
        if self._sign is None:
            choice = self._settle(texts[position], column)
            row = list(map(str.strip, self.table.texts(column))).index(texts[position])
            if choice.sign is None:
                raise InputError(f"{self.table.where(row)}: {choice.message}")
            if choice.message:
                warn(f"{self.table.where(row)}: {choice.message}")
            self._sign = choice.sign
        return self._sign

    def proven_decimal(self) -> str | None:
        """Return the sign that is given, or that the table's cells prove."""
        if self._given or self._proofs_in_use:
            return self._given or min(self._proofs_in_use)
        return min(self._other_proofs) if len(self._other_proofs) == 1 else None

    def _settle(self, cell: str, column: int) -> SignChoice:
        proofs = self._proofs_in_use | proven_signs([self.typed_texts(column)])
        others = set() if proofs else self._other_proofs
        return settle(cell, proofs, others, self.table.usual_decimal, self._has_fractions)

    @cached_property
    def _proofs_in_use(self) -> set[str]:
        read_with = {self.table.decimal} if self.table.decimal else set()
        return read_with | proven_signs(map(self.typed_texts, self._in_use))

    @cached_property
    def _other_proofs(self) -> set[str]:
        """The signs proven by the other columns that hold numbers, and no ids."""
        taken = {*self._in_use, *self._labels}
        others = [
            self.typed_texts(i)
            for i, name in enumerate(self.table.names)
            if i not in taken and not is_id_name(name)
        ]
        return proven_signs(
            texts
            for texts in others
            if all(is_amount(text) or is_missing(text) for text in texts[:ROWS_TO_JUDGE])
        )

    @cached_property
    def _has_fractions(self) -> bool:
        """Whether the source has stored some number with a fraction as a number."""
        if not self.table.usual_decimal or not (self.table.typed or self.table.is_sheet):
            return False
        top = (cell for column in self.table.columns for cell in column[:ROWS_TO_JUDGE].tolist())
        return any(isinstance(cell, float) and cell % 1 > 0 for cell in top)

    def _kept_numbers(self, column: int, lines: str, sign: str | None) -> np.ndarray | None:
        """Read a column that the run does not use, if that needs no guess and loses nothing.

        `lines` has a line for each cell.
        """
        if lines.count("\n") > len(self.table):
            return None
        if _INTEGERS.fullmatch(lines):
            return np.fromstring(lines, np.int64, sep="\n")
        if is_id_name(self.table.names[column]):
            return None
        sign = sign or self._given or self.table.decimal or self._sign
        if sign is None or OTHER_SIGN[sign] in lines:
            texts = self.typed_texts(column)
            if (doubtful := first_in_doubt(texts)) is None:
                sign = proven_sign(texts) or "."
            elif sign is None:
                choice = self._settle(texts[doubtful], column)
                sign = None if choice.message else choice.sign
            if sign is None or (sign == "," and len(texts) < len(self.table)):
                return None
            group = OTHER_SIGN[sign]
            lines = _THOUSANDS[group].sub(lambda number: number[0].replace(group, ""), lines)
        lines = lines.replace(OTHER_SIGN[sign], "?").replace(sign, ".")
        if not _FLOATS.fullmatch(lines):
            return None
        return np.array([text or "nan" for text in lines.split("\n")[:-1]], float)

    def _label_cells(self, pair: Sequence[int]) -> list[list[Any]]:
        """List two columns of labels, with "" for an empty cell. Python's objects stay such."""
        table = self.table
        if not table.typed or table.is_map:
            return [table.texts(i) for i in pair]
        columns = [table.columns[i].tolist() for i in pair]
        if isinstance(columns[0][0], str) != isinstance(columns[1][0], str):
            # One word among numbers, such as Total, makes pandas read the whole column as text.
            texts = [table.texts(i) for i in pair]
            is_uniform = all(len(set(map(type, column))) == 1 for column in columns)
            if is_uniform and set(texts[0]) & set(texts[1]):
                return texts
        return [["" if is_nothing(cell) else cell for cell in column] for column in columns]

    def _fault(self, row: int, column: int, problem: str, advice: str) -> InputError:
        table = self.table
        (cell,) = table.columns[column][row : row + 1].tolist()
        name = excerpt(table.names[column])
        if not as_text(cell).strip():
            fault = f"{name} is missing: the cell is empty. {advice}"
            if table.locate(row) == table.cut_short:
                fault = f"{name} is missing, and the file ends there. Is it cut short?"
        else:
            if problem == TOO_MANY_DIGITS:
                advice = "Use a larger unit or, if the column is no weight, see --weights."
            fault = f"{excerpt(cell)} in column {name} {problem}. {advice}"
        return InputError(f"{table.where(row)}: {fault}".rstrip())


def number_labels(pairs: Iterable[Sequence[Hashable]]) -> tuple[list[Hashable], np.ndarray]:
    """Number labels in the order in which they first appear."""
    numbered: dict[Hashable, int] = {}
    ends = [numbered.setdefault(label, len(numbered)) for pair in pairs for label in pair]
    return list(numbered), np.array(ends, dtype=np.int32).reshape(-1, 2)


def as_float(cell: Any) -> float:
    """Read a value that is no text, or raise a ValueError that completes "This cell ..."."""
    is_nan = cell.is_nan() if isinstance(cell, Decimal) else is_nothing(cell)
    if is_nan or not (is_real(cell) or isinstance(cell, bool)) or not abs(cell) < 1e300:
        raise ValueError("is not a finite number")
    if abs(cell) >= 2**53 and is_rounded(cell):
        raise ValueError(TOO_MANY_DIGITS)
    return float(cell)


def note_unit(source: str, name: str, unit: str, reading: str = "") -> None:
    """Say that the sign of a whole column was taken off."""
    warn(f"{source}: dropped the sign {unit} in column {excerpt(name)}{reading}.")


def _shared_unit(texts: list[str]) -> str:
    """Return the currency or percent sign that all cells with a value have, if there is one."""
    filled = (text for text in texts if not is_missing(text))
    unit = split_unit(next(filled, ""))[1]
    return unit if unit and all(split_unit(text)[1] == unit for text in filled) else ""
