"""The files that each command writes. No other file is ever replaced or removed."""

from collections.abc import Iterable
from pathlib import Path


def _figures(*names: str) -> list[str]:
    return [f"{name}.{extension}" for name in names for extension in ("png", "pdf")]


PAGE = "explore.html"  # where `explore` writes by default, in the folder of a set of trees
_SUMMARIES = ["summary.md", "summary.tex"]
_ESTIMATES = ["estimates.csv", "fits.csv", "models/*_n*_*_*_*.json", *_SUMMARIES]
_TREES = ["front.csv", "trees.csv", "changes.csv", "front.npz"]
_RUNS = ["runs.csv", "summary.csv", *_SUMMARIES]

OUTPUTS = {
    "estimate": [*_ESTIMATES, *_figures("estimates", "families")],
    "reproduce": [
        *_figures("figure3"),
        "report.md",
        *_ESTIMATES,
        *_figures("estimates", "families"),
    ],
    "learn": ["model.json", "scores.csv", "calibration.csv", *_SUMMARIES, *_figures("calibration")],
    "predict": ["edges.csv", *_figures("network")],
    "front": [*_TREES, "edges.csv", "bounds.csv", *_figures("front", "network")],
    "as_front": [*_TREES, *_figures("front", "network")],
    "solve": [*_TREES, "history.csv", "seconds.csv", *_figures("solve", "network")],
    "compare": [
        *_RUNS,
        "tests.csv",
        "overall.csv",
        "overall_tests.csv",
        "history.csv",
        "seconds.csv",
        *_figures("convergence", "attainment"),
    ],
    "scaling": [*_RUNS, *_figures("scaling")],
}


def is_output(path: Path, command: str) -> bool:
    """Whether a file of this name, in the folder of a run of `command`, belongs to that run."""
    return path.name == "run.json" or path.name in OUTPUTS[command]


def written_files(folder: Path, command: str) -> list[str]:
    """List the command's files that are in the folder. A folder of files stands for them all."""
    patterns = [pattern for pattern in OUTPUTS[command] if any(folder.glob(pattern))]
    return [pattern.partition("*")[0] for pattern in patterns]


def remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in folder.glob(pattern):
            path.unlink()


def remove_stale_figures(folder: Path, command: str) -> None:
    """Remove the figures of a set of trees. A time limit or Ctrl-C can end a run elsewhere."""
    if "front.csv" in OUTPUTS[command]:
        remove(folder, (name for name in OUTPUTS[command] if name.endswith((".png", ".pdf"))))


def remove_stale_page(folder: Path, command: str) -> None:
    """Remove the page of `explore`, which would show the trees that are being replaced."""
    if "front.csv" in OUTPUTS[command]:
        remove(folder, [PAGE])
