"""The files that each command writes. No other file is ever replaced or removed."""

from collections.abc import Iterable
from pathlib import Path


def _figures(*names: str) -> list[str]:
    return [f"{name}.{extension}" for name in names for extension in ("png", "pdf")]


_SUMMARIES = ["summary.tex", "summary.md"]
_ESTIMATES = ["estimates.csv", "fits.csv", "models/*_n*_*_*_*.json", *_SUMMARIES]
_TREES = ["front.csv", "trees.csv", "changes.csv", "front.npz", *_figures("network")]
_RUNS = ["runs.csv", "summary.csv", *_SUMMARIES]

OUTPUTS = {
    "estimate": [*_ESTIMATES, *_figures("estimates", "families")],
    "reproduce": [*_ESTIMATES, "report.md", *_figures("estimates", "families", "figure3")],
    "learn": ["model.json", "scores.csv", "calibration.csv", *_SUMMARIES, *_figures("calibration")],
    "predict": ["edges.csv", *_figures("network")],
    "front": [*_TREES, "edges.csv", *_figures("front")],
    "solve": [*_TREES, "history.csv", "seconds.csv", *_figures("solve")],
    "compare": [
        *(*_RUNS, "tests.csv", "history.csv", "seconds.csv", "overall.csv", "overall_tests.csv"),
        *_figures("convergence", "attainment"),
    ],
    "scaling": [*_RUNS, *_figures("scaling")],
}


def remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in folder.glob(pattern):
            path.unlink()


def remove_stale_figures(folder: Path, command: str) -> None:
    """A time limit or Ctrl-C can end the same run elsewhere, so its old figures may be wrong."""
    if command in ("front", "solve"):
        remove(folder, (name for name in OUTPUTS[command] if name.endswith((".png", ".pdf"))))
