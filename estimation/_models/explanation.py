"""What a curve's file says about itself, so that it can be used without edgebias."""

from typing import Any

from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.fitted_curve import Fitted
from edgebias.estimation._models.own_code import own_name
from edgebias.estimation._models.own_curves import OwnFormula, OwnRegressor

_DOMINATION_NUMBER = (
    "the number of edges, itself included, that are at least as good in every weight. A lower "
    "weight is better, unless that weight is maximised."
)
_RANKS = {
    "order": "The edge's position, from 1, when all edges are sorted by rising domination number, "
    f"with ties broken at random. An edge's domination number is {_DOMINATION_NUMBER}",
    "count": f"The edge's domination number, which is {_DOMINATION_NUMBER}",
    "level": "The edge's level: 1 if no edge dominates it, 2 if only edges of level 1 do, and so "
    "on. An edge dominates another if it is at least as good in every weight, and better in one. "
    "A lower weight is better, unless that weight is maximised.",
}
_STATISTICS = {
    "share": "the expected fraction of the front's trees that contain an edge of rank r",
    "membership": "the chance that an edge of rank r is in at least one tree of the front",
}


def formula_of(fit: Fitted) -> str:
    """Return p(r) in terms of r, n and the parameters of the model's file, in the syntax of R."""
    t = "r / sqrt(n)" if fit.key.ranking == "level" else "r / n"
    if isinstance(fit.own_family, OwnFormula):
        arguments = "".join(f", {name} = {name}" for name in fit.parameters)
        return f"pmax(0, curve({t}{arguments}))"
    family = "empirical" if isinstance(fit.own_family, OwnRegressor) else fit.family
    return FAMILIES[family].expression.format(t=t)


def explanation(fit: Fitted) -> dict[str, Any]:
    """Return the formula, and the meaning of what stands in it."""
    formula = formula_of(fit)
    meaning = {
        "formula": f"p(r), {_STATISTICS[fit.key.statistic]}. The front is the set of spanning "
        "trees that cannot be improved in one total weight without losing in another. The formula "
        "has the syntax of R, and takes r, n and the parameters. It is a fit, and can exceed 1.",
        "r": _meaning_of_rank(fit),
        "n": "The number of nodes of the graph that the model is used on, which may be any.",
    }
    if isinstance(fit.own_family, OwnFormula):
        name = own_name(fit.own_family.source)
        meaning["curve"] = f"The author's own function {name}, which this file does not hold."
    elif formula.startswith("approx"):
        meaning["approx"] = "Joins the points (t, p) by straight lines, and is level beyond them."
    return {"formula": formula, "meaning": meaning}


def _meaning_of_rank(fit: Fitted) -> str:
    if fit.key.ranking in _RANKS:
        return _RANKS[fit.key.ranking]
    name = fit.key.ranking if fit.scorer is None else own_name(fit.scorer)
    return (
        "The edge's position, from 1, when all edges are sorted by rising score, with ties broken "
        f"at random. The scores come from the author's own function {name}, which this file does "
        "not hold."
    )
