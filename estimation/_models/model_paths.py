"""Finding a model's file from a path or a shipped model's name, and telling its kind."""

import json
from pathlib import Path

from edgebias._errors import InputError
from edgebias._output import PathLike

# In a checkout, with CLASSES=CEG-RNDRND,CEG-EUCRND,DEG-RNDRND,DEG-EUCRND, these make them again:
#   edgebias estimate --class $CLASSES --nodes 100 --instances 1000 --out results/curves
#   cp results/curves/models/*_stretched.json estimation/shipped/
#   edgebias learn --class $CLASSES --nodes 50 --instances 100 --out results/edge
#   cp results/edge/model.json estimation/shipped/edge_n50.json
SHIPPED = Path(__file__).parents[1] / "shipped"
SHIPPED_EDGE_MODEL = SHIPPED / "edge_n50.json"
EDGE_KIND = "edge model"
_LARGEST_FILE = 2**26


def model_path(source: PathLike) -> Path:
    """Find a model: as a file, in a folder that `learn` wrote, or else among the shipped ones."""
    shipped = {path.name.partition("_")[0]: path for path in sorted(SHIPPED.glob("*.json"))}
    for path in (Path(source), Path(source, "model.json"), shipped.get(str(source).lower())):
        if path is not None and path.is_file():
            return path
    raise InputError(
        f"The model {str(source)!r} is neither a file nor one of {', '.join(shipped)}."
    )


def holds_edge_model(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            content = json.loads(stream.read(_LARGEST_FILE))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or is not an edgebias model: {error}.") from None
    return isinstance(content, dict) and content.get("format") == f"edgebias {EDGE_KIND}"
