"""Tables for papers and web pages: LaTeX and Markdown, in which text stays text."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from edgebias._output.files import write_text

# For each column to show: its heading, and the format of its numbers, or "" for text.
Columns = Mapping[str, tuple[str, str]]

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
    )
)
_LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # the \\ before a row would take them
    | {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"}
    | {'"': r"\texttt{\char34}", "±": r"$\pm$", "−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$"}
    | {"²": "$^2$", "³": "$^3$", "ʳ": "$^r$", "·": r"$\cdot$", "×": r"$\times$"}
)
_MARKDOWN = str.maketrans(
    {letter: "\\" + letter for letter in "\\`*_[]|~$#"} | {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
)


def write_tables(folder: Path, name: str, table: Any, columns: Columns, caption: str) -> None:
    """Write `name`.tex and `name`.md, from a DataFrame or a mapping of names to columns."""
    headings, forms = map(list, zip(*columns.values()))
    cells = ([cell_text(value, form) for value in table[key]] for key, form in zip(columns, forms))
    rows = [headings, *map(list, zip(*cells))]
    numeric = list(map(bool, forms))
    write_text(folder / f"{name}.tex", _latex(rows, numeric, caption))
    write_text(folder / f"{name}.md", _markdown(rows, numeric, caption))


def cell_text(value: Any, form: str) -> str:
    """A value on one line, with a dash for one that is unknown."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    text = value if isinstance(value, str) else format(value, form)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _latex(rows: list[list[str]], numeric: list[bool], caption: str) -> str:
    """A table that needs no package."""
    head, *body = (" & ".join(map(_latex_text, row, numeric)) + r" \\" for row in rows)
    sides = "".join("r" if number else "l" for number in numeric)
    opening = [r"\begin{table}", r"\centering", r"\caption{" + _latex_text(caption) + "}"]
    tabular = [r"\begin{tabular}{" + sides + "}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*opening, *tabular, r"\end{tabular}", r"\end{table}", ""])


def _latex_text(text: str, number: bool = False) -> str:
    if number:
        text = re.sub(r"^-(?=\d)", "−", text)
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))  # two hyphens would become a dash


def _markdown(rows: list[list[str]], numeric: list[bool], caption: str) -> str:
    head, *body = ([cell.translate(_MARKDOWN) for cell in row] for row in rows)
    rule = ["---:" if number else "---" for number in numeric]
    lines = ["| " + " | ".join(row) + " |" for row in (head, rule, *body)]
    return "\n".join([caption.translate(_MARKDOWN), "", *lines, ""])
