"""What the formats share that NetworkX reads."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from xml.etree.ElementTree import ParseError

from edgebias._checks import is_rounded
from edgebias._errors import InputError
from edgebias._formats.sources.table import Table, cell_array


@contextmanager
def parsing(source: str, kind: str) -> Iterator[None]:
    """Turn whatever NetworkX raises on a damaged file into an `InputError`."""
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except ParseError as error:
        raise InputError(f"{source}, line {error.position[0]}: broken XML ({error}).") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be a graph in {kind}.") from None
    except (
        nx.NetworkXError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RuntimeError,
    ) as error:
        place = re.search(r"at \((\d+), \d+\)", str(error))
        where = f"{source}, line {place[1]}: this" if place else source
        raise InputError(f"{where} is not valid {kind}: {str(error)[:200]}.") from None


def xml_text(source: str, content: bytes) -> str:
    """Decode XML, and refuse entities, which can expand without bound."""
    if b"<!ENTITY" in content or b"<!ATTLIST" in content:
        raise InputError(
            f"{source} defines XML entities or defaults, which a graph has no use for. Delete its "
            "DOCTYPE."
        )
    # The content is UTF-8 by now, so its declaration of an encoding no longer holds.
    return re.sub(r"\A\s*+<\?xml[^>]*+>", "", content.decode())


def unrounded(table: Table, text: str) -> Table:
    """Give back their digits to long whole numbers that NetworkX has read as floats."""
    found = re.findall(r"(?<![\d.])-?\d{16,101}(?![\d.eE])", text)
    exact = {float(digits): int(digits) for digits in found if is_rounded(digits)}
    if not exact:
        return table
    columns = [
        cell_array([exact.get(cell, cell) if isinstance(cell, float) else cell for cell in column])
        for column in table.columns
    ]
    return replace(table, columns=columns)
