"""The result of `estimate`, `reproduce` and `fit`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import InputError, counted
from edgebias._output import (
    MOST_PANELS,
    axes_or_new,
    csv_header,
    csv_rows,
    rendered,
    replacing,
    with_fonts,
    write_bytes,
    write_csv,
    write_tables,
    write_text,
)
from edgebias._runs import Result, Run, Workers, progress_bar
from edgebias.estimation._models import (
    Curve,
    Fitted,
    Key,
    OwnCurve,
    file_names,
    formula_row,
    write_curve,
)
from edgebias.estimation._study import curve_figures
from edgebias.estimation._study.claims import report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from edgebias.estimation._models import CurveModel

SUMMARY_TITLE = "The paper's model β·((n−1)/n)ʳ, and the family that fits best"
SUMMARY_COLUMNS = {
    "class": ("class", ""),
    "nodes": ("n", "d"),
    "ranking": ("ranking", ""),
    "statistic": ("statistic", ""),
    "beta": ("β", ".4g"),
    "margin": ("±95%", ".2g"),
    "r2": ("R²", ".4f"),
    "rmse": ("RMSE", ".3g"),
    "holdout_rmse": ("held out", ".3g"),
    "best": ("best family", ""),
    "best_r2": ("its R²", ".4f"),
}

_SHOWN_FIGURES = ("beta", "r2", "rmse", "holdout_rmse")


@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """Estimates of p(r), and the models fitted to them.

    `model`, `plot` and `figure` choose among the curves with the keywords `graph_class`,
    `nodes`, `ranking` and `statistic`. If the study has several rankings or statistics, `model`
    and `plot` take its first by default. `figure` draws them all, except for `reproduce`.
    """

    _curves: list[Curve]
    _fits: list[Fitted]
    _run: Run

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The table of estimates.csv: a row for each rank of each curve."""
        import pandas as pd

        return pd.concat([pd.DataFrame(c.columns()) for c in self._curves], ignore_index=True)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """The table of fits.csv: a row for each model of each curve."""
        import pandas as pd

        return pd.DataFrame(self._fit_rows())

    @cached_property
    def bands(self) -> pd.DataFrame:
        """`estimates`, with the ends `low` and `high` of a 95% interval at each rank."""
        low, high = np.hstack([curve.band() for curve in self._curves])
        return self.estimates.assign(low=low, high=high)

    @cached_property
    def overview(self) -> pd.DataFrame:
        """The table of summary.md: for each curve, the paper's model and the best family."""
        import pandas as pd

        return pd.DataFrame(self._overview())

    def to_frame(self) -> pd.DataFrame:
        """Return `estimates`."""
        return self.estimates

    def summary(self) -> str:
        text = f"Fitted {len(self._fits)} models to {counted(len(self._curves), 'curve')} of p(r)."
        formula = [f"{row['r2']:.3f}" for row in self._fit_rows() if row["model"] == "formula"]
        if self._curves[0].max_degree is not None:
            text += f" The trees keep to --max-degree {self._curves[0].max_degree}."
        if formula:
            text += f" Unfitted, ((n-1)/n)^r has R² = {', '.join(formula)}."
        return text

    def model(self, family: str | OwnCurve = "paper", **choice: Any) -> CurveModel:
        """Return the "paper", "exponential", "stretched", "logistic" or "empirical" model.

        A model of your own is chosen by its function or regressor, or by its name in `fits`.
        """
        from edgebias.estimation._models import as_model

        fits = self._panel(**choice).fits
        own = (n for n, fit in fits.items() if fit.own_family and fit.own_family.source is family)
        return as_model(fits[one_of("model", next(own, family), fits)])

    def plot(self, ax: Axes | None = None, *, families: bool = False, **choice: Any) -> Axes:
        """Draw one curve with the paper's model, or with all `families`."""
        ax = axes_or_new(ax)
        curve_figures.draw_panel(ax, self._panel(**choice), families)
        ax.legend(frameon=False, loc="center right", fontsize="small")
        return with_fonts(ax)

    def figure(self, *, families: bool = False, **choice: Any) -> Figure:
        """Return a figure like the paper's Figure 3, with a panel for each curve."""
        return curve_figures.panel_figure(self._panels(**choice), families)

    def _shown_table(self) -> pd.DataFrame:
        return self.fits[[*self._curves[0].key.columns(), "model", *_SHOWN_FIGURES]]

    def _panels(
        self,
        graph_class: Any = None,
        nodes: Any = None,
        ranking: Any = None,
        statistic: Any = None,
        *,
        one_reading: bool = False,
    ) -> list[curve_figures.Panel]:
        first = self._curves[0].key
        if one_reading or self._is_papers():  # whose six readings would make 96 panels
            ranking, statistic = ranking or first.ranking, statistic or first.statistic
        wanted = graph_class, nodes, ranking, statistic
        curves = self._curves
        for i, (name, values) in enumerate(zip(first._fields, wanted)):
            if values is not None:
                known = {str(curve.key[i]): None for curve in curves}
                values = values if isinstance(values, list | tuple) else [values]
                chosen = {one_of(name, self._name_of(value), known) for value in values}
                curves = [curve for curve in curves if str(curve.key[i]) in chosen]
        several = len({(key.ranking, key.statistic) for key in self._by_curve}) > 1
        return [
            curve_figures.Panel.of(curve, self._by_curve[curve.key], one_of_several=several)
            for curve in curves
        ]

    def _name_of(self, value: Any) -> str:
        """Return a choice as text. A ranking of the user's own may be chosen by its function."""
        names = (fit.key.ranking for fit in self._fits if fit.scorer is value)
        return next(names, str(value))

    @cached_property
    def _by_curve(self) -> dict[Key, dict[str, Fitted]]:
        fits: dict[Key, dict[str, Fitted]] = {}
        for fit in self._fits:
            fits.setdefault(fit.key, {})[fit.family] = fit
        return fits

    def _panel(self, **choice: Any) -> curve_figures.Panel:
        panels = self._panels(**choice, one_reading=True)
        if len(panels) > 1:
            found = ", ".join(f"{p.curve.key.graph_class} at {p.curve.key.nodes}" for p in panels)
            raise InputError(f"Choose one curve with graph_class= and nodes=, from: {found}.")
        return panels[0]

    def _fit_rows(self) -> list[dict[str, Any]]:
        rows = [fit.row() for fit in self._fits]
        return rows + [formula_row(curve) for curve in self._curves if curve.objectives == 1]

    def _overview(self) -> dict[str, list[Any]]:
        rows = []
        for fits in self._by_curve.values():
            # Tables of values and regressors can follow the noise, so they do not compete.
            formulas = (fit for fit in fits.values() if fit.kind.signs)
            best, row = min(formulas, key=lambda fit: fit.figures["rmse"]), fits["paper"].row()
            row["margin"] = row["beta_high"] - row["beta"]
            rows.append(row | {"best": best.family, "best_r2": best.figures["r2"]})
        return {name: [row[name] for row in rows] for name in SUMMARY_COLUMNS}

    def _write(self, folder: Path) -> None:
        self._write_with(Workers(1), folder, figures=False)

    def _draw(self, folder: Path) -> None:
        _write_files(folder, (drawing() for drawing in self._drawings()))

    def _write_with(
        self, workers: Workers, folder: Path, *, figures: bool, estimates: bool = True
    ) -> None:
        """Write the folder. The workers do the slow parts: figures, and the estimates as text."""
        drawings = self._drawings() if figures else []
        tables: list[Callable[[], Any]] = [
            partial(_estimate_rows, curve) for curve in self._curves if estimates
        ]
        with progress_bar("Writing", None):
            results = workers.map([*drawings, *tables])
            self._write_fits(folder)
            _write_files(folder, islice(results, len(drawings)))
            if estimates:
                with replacing(folder / "estimates.csv") as stream:
                    stream.write(csv_header(self._curves[0].columns()))
                    stream.writelines(results)

    def _write_fits(self, folder: Path) -> None:
        rows = self._fit_rows()
        write_csv(folder / "fits.csv", {name: [row[name] for row in rows] for name in rows[0]})
        for fit, name in zip(self._fits, file_names(self._fits)):
            write_curve(fit, folder / "models" / name)
        title = SUMMARY_TITLE
        if self._curves[0].max_degree is not None:
            title += f", under the degree limit {self._curves[0].max_degree}"
        write_tables(
            folder, "summary", self._overview(), SUMMARY_COLUMNS, title, group_by=("class", "nodes")
        )
        if self._is_papers():
            write_text(folder / "report.md", report(self._curves, self._fits, self._run))

    def _is_papers(self) -> bool:
        return self._run.command == "reproduce"

    def _drawings(self) -> list[Callable[[], Any]]:
        every = self._panels()
        chosen = self._panels(nodes=[100, 250]) if self._is_papers() else every
        drawings: list[Callable[[], Any]] = [
            partial(_drawing, "estimates", every, families=False),
            partial(_drawing, "families", chosen, families=True),
        ]
        if self._is_papers():
            drawings.append(partial(_drawing, "figure3", chosen, families=False))
        return drawings


def _drawing(name: str, panels: list[curve_figures.Panel], *, families: bool) -> dict[str, bytes]:
    figure = curve_figures.panel_figure(panels[:MOST_PANELS], families, len(panels))
    return rendered(figure, f"{name}.png", f"{name}.pdf")


def _write_files(folder: Path, drawn: Iterable[dict[str, bytes]]) -> None:
    for files in drawn:
        for name, content in files.items():
            write_bytes(folder / name, content)


def _estimate_rows(curve: Curve) -> bytes:
    return b"".join(csv_rows(curve.columns()))
