"""The JSON file of a fitted curve. It holds no code: `needs` names the functions it lacks.

Its keys are format, format_version, family, parameters, class, nodes, ranking, statistic, fit (the
figures of fits.csv), seed and version. A model that was measured under a degree limit also has
max_degree, and one of a user's own has needs, check or table_of. The keys formula and meaning are
for other programs and for people. They are never read here, and older files lack them.
"""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._output import PathLike, read_json, write_json
from edgebias.estimation._models.explanation import explanation
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.families.family import is_real
from edgebias.estimation._models.fitted_curve import Fitted
from edgebias.estimation._models.measured_curve import STATISTICS, Key
from edgebias.estimation._models.own_code import Scorer, own_name
from edgebias.estimation._models.own_curves import OwnFormula, OwnRegressor
from edgebias.fronts.ranks import RANKINGS

FORMAT_VERSION = 1
_PROBED = np.array([0.25, 0.5, 1, 2, 4])  # the t at which a file records a user's formula


def file_content(fit: Fitted) -> dict[str, Any]:
    """Return what the model's file holds."""
    family, parameters = fit.family, fit.parameters
    needs: dict[str, str] = {}
    extras: dict[str, Any] = {}
    if fit.max_degree is not None:
        extras["max_degree"] = fit.max_degree
    if isinstance(fit.own_family, OwnRegressor):
        family, parameters = "empirical", fit.own_family.table(parameters)
        extras["table_of"] = fit.family
    elif fit.own_family is not None:
        needs["curve"], extras["check"] = own_name(fit.own_family.source), _probed(fit)
    if fit.key.ranking not in RANKINGS:
        needs["ranking"] = fit.key.ranking if fit.scorer is None else own_name(fit.scorer)
    if needs:
        extras = {"needs": needs} | extras
    return {
        "format": "edgebias model",
        "format_version": FORMAT_VERSION,
        "family": family,
        "parameters": dict(parameters),
        **(explanation(fit) if fit.explained else {}),
        **fit.key.columns(),
        **extras,
        "fit": {name: value for name, value in fit.figures.items() if math.isfinite(value)},
        "seed": fit.seed,
        "version": fit.version,
    }


def write_curve(fit: Fitted, path: PathLike) -> None:
    write_json(path, file_content(replace(fit, explained=True)))


def _probed(fit: Fitted) -> list[float]:
    assert fit.own_family is not None
    return list(np.nan_to_num(fit.own_family.numbers(fit.parameters, _PROBED, 1)).tolist())


def read_curve(path: Path, ranking: Scorer | None = None, curve: Any = None) -> Fitted:
    """Read a model file. `ranking` and `curve` are the user's own functions, if it needs any."""
    content = read_json(path, "model", FORMAT_VERSION)
    if fault := _fault(content):
        raise InputError(f"{path} is a damaged model: {fault}. Export it again.")
    _check_given(path, content.get("needs", {}), {"ranking": ranking, "curve": curve})
    fit = Fitted(
        family=content["family"],
        parameters=content["parameters"],
        key=Key(*(content[name] for name in ("class", "nodes", "ranking", "statistic"))),
        figures=content["fit"],
        seed=content.get("seed"),
        version=str(content.get("version")),
        scorer=ranking,
        max_degree=content.get("max_degree"),
        explained="formula" in content,
    )
    if ranking is not None and own_name(ranking) != content["needs"]["ranking"]:
        was = content["needs"]["ranking"]
        warn(f"{path} was fitted with the ranking {excerpt(was)}, not {own_name(ranking)!r}.")
    return fit if curve is None else _with_formula(path, fit, curve, content["check"])


def _check_given(path: Path, needs: dict[str, str], given: dict[str, Any]) -> None:
    for name, function in given.items():
        if function is not None and name not in needs:
            raise InputError(f"{path} needs no function as its {name}. Leave {name}= out.")
    if not all(callable(given[name]) for name in needs):
        what = " and ".join(f"your own {name} {excerpt(needs[name])}" for name in needs)
        call = ", ".join(f"{name}={own_name(None, given=needs[name])}" for name in needs)
        raise InputError(
            f"{path} was made with {what}, and a model file holds no code. "
            f"Open it in Python with load_model(path, {call}), and give that as the model."
        )


def _with_formula(path: Path, fit: Fitted, curve: Any, check: list[float]) -> Fitted:
    family = OwnFormula(curve, fit.family)
    fit = replace(fit, own_family=family)
    if set(family.signs) != set(fit.parameters) or not np.allclose(_probed(fit), check, atol=0):
        raise InputError(
            f"{own_name(curve)!r} is not the curve that {path} was fitted with: its parameters "
            "or its values differ. Give that function, or fit the model again."
        )
    return fit


def _fault(content: dict[str, Any]) -> str | None:
    for name, kind in (("class", str), ("nodes", int), ("parameters", dict), ("fit", dict)):
        if type(content.get(name)) is not kind:
            return f"'{name}' is missing or of the wrong type"
    needs = content.get("needs", {})
    if not isinstance(needs, dict) or not set(needs) <= {"curve", "ranking"}:
        return "'needs' may name only a curve and a ranking"
    own = {"family": "curve" in needs, "ranking": "ranking" in needs}
    for name, choices in (("family", FAMILIES), ("ranking", RANKINGS), ("statistic", STATISTICS)):
        value = content.get(name)
        if not isinstance(value, str) or not (value in choices or own.get(name)):
            return f"its {name} is {excerpt(value)}, not one of {', '.join(choices)}"
    if not 2 <= content["nodes"] < 2**53:
        return "'nodes' must be at least 2"
    limit = content.get("max_degree", 1)
    if not (isinstance(limit, str) or (type(limit) is int and limit >= 1)):
        return "'max_degree' must be a positive whole number, or the name of a column"
    if not all(map(is_real, content["fit"].values())):
        return "'fit' must hold numbers"
    if not own["family"]:
        return FAMILIES[content["family"]].fault(content["parameters"])
    check = content.get("check")
    if not isinstance(check, list) or len(check) != len(_PROBED):
        return f"'check' must be {len(_PROBED)} numbers"
    numbers = all(type(x) in (int, float) for x in [*check, *content["parameters"].values()])
    return None if numbers else "'parameters' and 'check' must hold numbers"


def file_names(fits: list[Fitted]) -> list[str]:
    """Name the fits' files safely for every system, and distinctly in any letter case."""
    stems: dict[str, str] = {}
    for name in dict.fromkeys(fit.key.graph_class for fit in fits):
        stem = base = re.sub(r"[^a-z0-9.-]+", "-", name.lower()).strip("-.")[:80] or "graphs"
        while stem in stems.values():
            stem = f"{base}-{len(stems)}" if stem == base else stem + "x"
        stems[name] = stem
    names = []
    for fit in fits:
        name, nodes, ranking, statistic = fit.key
        names.append(f"{stems[name]}_n{nodes}_{ranking}_{statistic}_{fit.family}.json")
    return names
