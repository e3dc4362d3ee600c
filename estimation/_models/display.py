"""How a fitted model shows itself in a notebook."""

from collections.abc import Mapping
from typing import Any

from sklearn.base import BaseEstimator

from edgebias._runs import notebook_html


class DisplayedModel(BaseEstimator):
    """An estimator that shows its formula and parameters, where scikit-learn shows its settings."""

    def _fitted_rows(self) -> Mapping[str, Any]:
        """Return what to show of the fit, by name."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        import pandas as pd

        table = pd.DataFrame(self._texts().items(), columns=["name", "value"])
        return notebook_html(repr(self), table)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        lines = [f"{name}: {text}" for name, text in self._texts().items()]
        return {"text/plain": "\n".join([repr(self), *lines]), "text/html": self._repr_html_()}

    def _texts(self) -> dict[str, str]:
        if not hasattr(self, "metadata_"):
            return {"fitted": "not yet"}
        return {name: _text(value) for name, value in self._fitted_rows().items()}


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, list):
        return f"{len(value):,} values, from {value[0]:.4g} to {value[-1]:.4g}"
    return str(value)
