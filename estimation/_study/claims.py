"""report.md: the paper's claims beside what a run gives.

`count, membership` comes closer to the paper if absent ranks count as 0, ranks with p = 0 are left
out, and R² is taken as the squared correlation. Those choices were found by matching the paper's
figures, so the match proves little, and they are not offered.

The last ranks of a Delaunay class occur in few graphs, yet weigh as much as any other. At n = 25,
that moves R² for `order, membership` by about 0.01 from seed to seed.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from edgebias._runs import Run
from edgebias._version import __version__
from edgebias.estimation._models import FAMILIES, Curve, CurvePoints, Fitted, fit_figures
from edgebias.estimation._study.curve_figures import ranks_drawn

READINGS = (
    ("order", "share"),
    ("count", "membership"),
    ("count", "share"),
    ("order", "membership"),
)
PAPER_INSTANCES = 1000
PAPER_R2, PAPER_WORST, SHOWN = 0.8893, ("CEG-EUCRND", 250), (100, 250)

_INTRODUCTION = """\
# The paper's claims beside this run

Roostapour, Bossek and Neumann (GECCO 2020) fit β·((n−1)/n)^r to the probability p(r) that an edge
of rank r is in a non-dominated spanning tree. Their text allows more than one reading. Its
procedure averages each edge's `share` of the trees, while its caption speaks of `membership` in
at least one. Its ranks are domination numbers with ties (`count`) in one section, and have
their ties broken at random (`order`) in the next. The data of their figure is not published with
the paper, so only its stated claims can be compared.

This run: {instances:,} graphs for each class and size, {steps:,} steps of λ, seed {seed},
edgebias {version}. β is fitted by unweighted least squares over all ranks that occur, and
R² = 1 − SS_res/SS_tot. Nothing is tuned toward the paper's figures."""


def report(curves: Sequence[Curve], fits: Sequence[Fitted], run: Run) -> str:
    paper = {r: [f for f in fits if f.family == "paper" and f.key[2:] == r] for r in READINGS}
    verdicts = {r: _verdicts(paper[r], [c for c in curves if c.key[2:] == r]) for r in READINGS}
    names = [f"`{ranking}, {statistic}`" for ranking, statistic in READINGS]
    claims = [
        [claim, *(_verdict_text(*verdicts[reading][claim]) for reading in READINGS)]
        for claim in verdicts[READINGS[0]]
    ]
    agreeing = [
        name
        for name, reading in zip(names, READINGS)
        if all(agrees is not False for agrees, _ in verdicts[reading].values())
    ]
    conclusion = "No reading agrees with every claim."
    if agreeing:
        conclusion = f"In this run, every claim holds under {' and '.join(agreeing)}."
    if run.amounts["instances"] < PAPER_INSTANCES:
        conclusion += (
            f" But the paper has {PAPER_INSTANCES:,} graphs for each class and size. With fewer, "
            "noise lowers R², so a claim can fail here that holds in the whole study."
        )
    settings = {"steps": run.settings["steps"] or 1000, "seed": run.settings["seed"]}
    parts = [
        _INTRODUCTION.format(**run.amounts, **settings, version=__version__),
        "## Claims",
        _table(["the paper says", *names], claims),
        f"{conclusion} Figure 3 shows `order, share`, whose ranking is the one that mutation uses.",
        "## Figure 3: all ranks, and those that are drawn",
        "The figure prints R² and RMSE over all ranks, but draws only the first, which hold nearly "
        "all of the probability. At the others, both p and the curve are close to 0. On complete "
        "graphs those are most of the ranks, so they make the fit look better than it is where it "
        "matters. β is the same in both pairs of columns.",
        _drawn_table([fit for fit in paper[READINGS[0]] if fit.key.nodes in SHOWN], curves),
        "## Model families, for `order, share`",
        "R², and in brackets the RMSE on graphs held out of the fit.",
        _families_table([f for f in fits if f.key[2:] == READINGS[0] and f.family in FAMILIES]),
        "Selection probabilities are normalised to sum to 1, so β has no effect on a search.",
    ]
    for name, reading in zip(names, READINGS):
        parts += [f"## The β model, for {name}", _beta_table(paper[reading])]
    return "\n\n".join(parts) + "\n"


def _verdicts(fits: list[Fitted], curves: list[Curve]) -> dict[str, tuple[bool | None, str]]:
    """Say of each claim whether it holds (None if that cannot be decided), with the evidence."""
    shown = [fit for fit in fits if fit.key.nodes in SHOWN]
    small = [fit for fit in fits if fit.key.nodes not in SHOWN]
    worst = min(shown, key=_r2)
    falling = min(_falling_share(curve) for curve in curves)
    return {
        f"R² is at least {PAPER_R2} at n = 100 and 250": (
            _r2(worst) >= PAPER_R2,
            _span(map(_r2, shown)),
        ),
        "R² is lowest for CEG-EUCRND at n = 250": (
            worst.key[:2] == PAPER_WORST,
            f"lowest for {worst.key.graph_class} at n = {worst.key.nodes}",
        ),
        f"R² is {PAPER_R2} there (taken as ± 0.01)": _near(
            [_r2(fit) for fit in fits if fit.key[:2] == PAPER_WORST]
        ),
        "0 < β < 1 throughout": (
            all(0 < _beta(fit) < 1 for fit in fits),
            _by_density(fits, _beta),
        ),
        "RMSE is very low (no figure given)": (
            None,
            _by_density(shown, lambda f: f.figures["rmse"]),
        ),
        "n = 25 and 50 show the same patterns (taken as R² within 0.1 of that at n = 100)": (
            all(
                abs(_r2(a) - _r2(b)) <= 0.1
                for a in small
                for b in shown
                if a.key.graph_class == b.key.graph_class and b.key.nodes == SHOWN[0]
            ),
            f"R² {_span(map(_r2, small))}",
        ),
        "Lower ranks are likelier (taken as a falling curve with R² ≥ 0.95)": (
            falling >= 0.95,
            f"R² at least {falling:.3f}",
        ),
    }


def _r2(fit: Fitted) -> float:
    return fit.figures["r2"]


def _beta(fit: Fitted) -> float:
    return float(fit.parameters["beta"])


def _near(values: list[float]) -> tuple[bool | None, str]:
    return (abs(values[0] - PAPER_R2) <= 0.01, f"{values[0]:.4f}") if values else (None, "not run")


def _falling_share(curve: Curve) -> float:
    """Return R² of the best curve that never rises."""
    from scipy.optimize import isotonic_regression

    falling = isotonic_regression(curve.probability, increasing=False).x
    return float(1 - ((curve.probability - falling) ** 2).mean() / curve.probability.var())


def _span(values: Iterable[float]) -> str:
    values = list(values)
    return f"{min(values):.3f} to {max(values):.3f}" if values else "not run"


def _by_density(fits: list[Fitted], figure: Callable[[Fitted], float]) -> str:
    return ", ".join(
        f"{_span(figure(fit) for fit in fits if fit.key.graph_class.startswith(edges))} ({edges})"
        for edges in ("CEG", "DEG")
    )


def _verdict_text(agrees: bool | None, evidence: str) -> str:
    return evidence if agrees is None else f"**{'agrees' if agrees else 'disagrees'}**: {evidence}"


def _drawn_table(fits: list[Fitted], curves: Sequence[Curve]) -> str:
    by_key, rows = {curve.key: curve for curve in curves}, []
    for fit in fits:
        curve = by_key[fit.key]
        count = ranks_drawn(curve)
        points = CurvePoints(curve.ranks[:count], curve.probability[:count], np.ones(count))
        drawn = fit_figures(points, fit.curve(points.ranks))
        row = [fit.key.graph_class, str(fit.key.nodes)]
        for last, figures in ((curve.ranks[-1], fit.figures), (points.ranks[-1], drawn)):
            row += [f"{last:,}", f"{figures['r2']:.4f}", f"{figures['rmse']:.4f}"]
        rows.append(row)
    return _table(["class", "n", "all ranks", "R²", "RMSE", "ranks drawn", "R²", "RMSE"], rows)


def _families_table(fits: list[Fitted]) -> str:
    rows: dict[tuple[str, int], list[str]] = {}
    for fit in fits:
        cell = f"{_r2(fit):.4f} ({_number(fit, 'holdout_rmse', 4)})"
        rows.setdefault(fit.key[:2], []).append(cell)
    heading = ["class", "n", *(family.label for family in FAMILIES.values())]
    return _table(heading, [[name, str(nodes), *cells] for (name, nodes), cells in rows.items()])


def _beta_table(fits: list[Fitted]) -> str:
    heading = ["class", "n", "β", "95% interval", "R²", "RMSE", "held-out RMSE", "trees a graph"]
    rows = [
        [
            fit.key.graph_class,
            str(fit.key.nodes),
            f"{_beta(fit):.3f}",
            f"{_number(fit, 'beta_low', 3)} to {_number(fit, 'beta_high', 3)}",
            *(_number(fit, name, 4) for name in ("r2", "rmse", "holdout_rmse")),
            _number(fit, "mean_trees", 1),
        ]
        for fit in fits
    ]
    return _table(heading, rows)


def _number(fit: Fitted, name: str, digits: int) -> str:
    value = fit.figures.get(name, np.nan)
    return "n/a" if np.isnan(value) else f"{value:.{digits}f}"


def _table(heading: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])
