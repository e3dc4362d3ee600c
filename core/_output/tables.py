"""Tables for papers and web pages: LaTeX and Markdown, in which text stays text."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from edgebias._output.files import write_text

# For each column to show: its heading, and the format of its numbers, or "" for text.
# A format such as ".3g" gives that many significant digits, and keeps zeros at the end.
Columns = Mapping[str, tuple[str, str]]

_LEAST_PLAIN_POWER, _MOST_PLAIN_POWER = -4, 5  # of ten; beyond them, a number shows its power
_MOST_LINES_IN_A_FLOAT = 36  # more may not fit on a page
_MOST_ROWS_KEPT_TOGETHER = 12
_PAGE_WIDTH = 345  # points: the text of LaTeX's article class, which is narrower than most
# From roomy to tight: a font size, then in points its mean character and the gap between columns.
_SPACINGS = (
    (r"\small", 4.7, 12),
    (r"\small", 4.7, 8),
    (r"\footnotesize", 4.35, 6),
    (r"\scriptsize", 4.05, 6),
)


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # the \\ before a row would take them
    | {letter: _greek_command(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"}
    | {'"': r"\texttt{\char34}", "±": r"$\pm$", "−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$"}
    | {"²": "$^2$", "³": "$^3$", "ʳ": "$^r$", "ᵏ": "$^k$", "·": r"$\cdot$", "×": r"$\times$"}
    | {"–": r"\textendash{}"}
)
_MARKDOWN = str.maketrans(
    {letter: "\\" + letter for letter in "\\`*_[]|~$#"} | {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
)


@dataclass(frozen=True)
class Marked:
    """A number in a table, which is bold if it is the `best`, and has its `marks` raised."""

    value: float
    best: bool = False
    marks: str = ""


class _Cell(NamedTuple):
    text: str
    bold: bool
    marks: str


class _Column(NamedTuple):
    heading: str
    numeric: bool
    cells: list[_Cell]

    @property
    def marked(self) -> bool:
        return any(cell.marks for cell in self.cells)


def write_tables(
    folder: Path,
    name: str,
    table: Any,
    columns: Columns,
    caption: str,
    *,
    group_by: Sequence[str] = (),
) -> None:
    """Write `name`.tex and `name`.md, from a DataFrame or a mapping of names to columns.

    To save width in LaTeX, rows that agree in the columns `group_by` stand under one title.
    """
    shown = {
        key: _Column(heading, bool(form), [_cell(value, form) for value in table[key]])
        for key, (heading, form) in columns.items()
    }
    write_text(folder / f"{name}.tex", _latex(shown, caption, group_by))
    write_text(folder / f"{name}.md", _markdown(list(shown.values()), caption))


def cell_text(value: Any, form: str) -> str:
    """Format a value on one line, with a dash for one that is unknown."""
    if isinstance(value, Marked):
        value = value.value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, str):
        text = value
    elif significant := re.fullmatch(r"\.(\d+)g", form):
        text = _with_digits(value, int(significant[1]))
    else:
        text = format(value, form)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _with_digits(value: float, digits: int) -> str:
    """Round to significant digits: 0.0200, 1,230 or 3.10e-7."""
    if value == 0 or math.isinf(value):
        return format(value + 0.0, "g")
    rounded = f"{value:.{digits - 1}e}"
    mantissa, _, exponent = rounded.partition("e")
    power = int(exponent)
    if _LEAST_PLAIN_POWER <= power <= _MOST_PLAIN_POWER:
        return f"{float(rounded):,.{max(0, digits - 1 - power)}f}"
    return f"{mantissa}e{power}"


def _cell(value: Any, form: str) -> _Cell:
    if isinstance(value, Marked):
        return _Cell(cell_text(value, form), bold=value.best, marks=value.marks)
    return _Cell(cell_text(value, form), bold=False, marks="")


def _markdown(columns: list[_Column], caption: str) -> str:
    head = [column.heading.translate(_MARKDOWN) for column in columns]
    rule = ["---:" if column.numeric else "---" for column in columns]
    body = zip(*(map(_markdown_cell, column.cells) for column in columns))
    lines = ["| " + " | ".join(row) + " |" for row in (head, rule, *body)]
    return "\n".join([caption.translate(_MARKDOWN), "", *lines, ""])


def _markdown_cell(cell: _Cell) -> str:
    text = cell.text.translate(_MARKDOWN)
    if cell.bold:
        text = f"**{text}**"
    if cell.marks:
        text += f"<sup>{cell.marks.translate(_MARKDOWN)}</sup>"
    return text


def _latex(shown: dict[str, _Column], caption: str, group_by: Sequence[str]) -> str:
    """Make a float or, of a table that may be longer than a page, a longtable."""
    titles = _group_titles([shown[key] for key in group_by])
    columns = [column for key, column in shown.items() if not titles or key not in group_by]
    sides = "@{}" + "".join(map(_latex_side, columns)) + "@{}"
    head = [r"\toprule", " & ".join(map(_latex_heading, columns)) + r" \\", r"\midrule"]
    body = _latex_body(columns, titles)
    size = _latex_spacing(columns)
    caption = rf"\caption{{{_latex_text(caption)}}}"
    if len(body) <= _MOST_LINES_IN_A_FLOAT:
        lines = [
            r"% Needs \usepackage{booktabs}.",
            r"\begin{table*}",
            caption,
            r"\smallskip" + size,
            r"\centerline{%",
            rf"\begin{{tabular}}{{{sides}}}",
            *head,
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table*}",
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}. In two columns, put \onecolumn before it.",
            r"\begingroup" + size,
            r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
            r"\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{{sides}}}",
            caption + r" \\",
            *head,
            r"\endfirsthead",
            r"\caption[]{(continued)} \\",
            *head,
            r"\endhead",
            r"\bottomrule",
            r"\endfoot",
            *body,
            r"\end{longtable}",
            r"\endgroup",
        ]
    if any(ord(letter) > 0xFF for line in lines for letter in line):
        lines.insert(1, "% Some letters may need LuaLaTeX or XeLaTeX, and a font that has them.")
    return "\n".join([*lines, ""])


def _group_titles(columns: list[_Column]) -> list[str]:
    """Return the title of each row's group, or nothing if the groups are mostly single rows."""
    titles = []
    for cells in zip(*(column.cells for column in columns)):
        parts = []
        for column, cell in zip(columns, cells):
            if not column.numeric:
                parts.append(cell.text)
            elif cell.text != "-":
                parts.append(f"{column.heading} = {cell.text}")
        titles.append(", ".join(parts))
    return titles if len(titles) >= 2 * len(set(titles)) else []


def _latex_body(columns: list[_Column], titles: list[str]) -> list[str]:
    cells = ([_latex_cell(cell, column) for cell in column.cells] for column in columns)
    rows = [" & ".join(row) for row in zip(*cells)]
    if not titles:
        return [row + r" \\" for row in rows]
    span = len(columns) + sum(column.marked for column in columns)
    lines: list[str] = []
    for title, members in groupby(zip(titles, rows), key=lambda pair: pair[0]):
        *first_rows, last_row = (row for _, row in members)
        # No page ends after \\*.
        ending = r" \\*" if len(first_rows) < _MOST_ROWS_KEPT_TOGETHER else r" \\"
        if lines:
            lines.append(r"\addlinespace")
        lines.append(rf"\multicolumn{{{span}}}{{@{{}}l}}{{\itshape {_latex_text(title)}}} \\*")
        lines += [row + ending for row in first_rows]
        lines.append(last_row + r" \\")
    return lines


def _latex_side(column: _Column) -> str:
    """Return a column's alignment. Marks get a column of their own, so that numbers line up."""
    if column.marked:
        return "r@{}l"
    return "r" if column.numeric else "l"


def _latex_heading(column: _Column) -> str:
    heading = _latex_text(column.heading)
    return heading + " &" if column.marked else heading


def _latex_cell(cell: _Cell, column: _Column) -> str:
    text = _latex_number(cell.text) if column.numeric else _latex_text(cell.text)
    if cell.bold:
        text = rf"\textbf{{\boldmath {text}}}" if "$" in text else rf"\textbf{{{text}}}"
    if cell.marks:
        return rf"{text} & \textsuperscript{{\,{_latex_text(cell.marks)}}}"
    return text + " &" if column.marked else text


def _latex_number(text: str) -> str:
    if with_power := re.fullmatch(r"(-?[\d.]+)e(-?\d+)", text):
        return rf"${with_power[1]}{{\cdot}}10^{{{with_power[2]}}}$"
    return _latex_text(re.sub(r"^-(?=\d)", "−", text))


def _latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))  # two hyphens would become a dash


def _latex_spacing(columns: list[_Column]) -> str:
    """Choose the roomiest spacing at which the table fits the page, going by its characters."""
    characters = 0.0
    for column in columns:
        texts = [column.heading, *(cell.text for cell in column.cells)]
        raised = max((len(cell.marks) for cell in column.cells), default=0)
        characters += max(len(text.replace("e-", "·10-")) for text in texts) + 0.7 * raised
    fitting = [
        (size, character, gap)
        for size, character, gap in _SPACINGS
        if characters * character + gap * (len(columns) - 1) <= _PAGE_WIDTH
    ]
    size, _, gap = fitting[0] if fitting else _SPACINGS[-1]
    return rf"{size}\setlength{{\tabcolsep}}{{{gap // 2}pt}}"
