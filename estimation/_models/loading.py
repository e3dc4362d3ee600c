"""Opening a model file of either kind as a scikit-learn estimator."""

from edgebias._output import PathLike
from edgebias.estimation._models.edge.edge_fit import as_edge_fit, is_edge_model
from edgebias.estimation._models.edge.estimator import EdgeModel, as_edge_model
from edgebias.estimation._models.fitted_curve import read_fitted
from edgebias.estimation._models.regressors import CurveModel, as_model


def load_model(source: PathLike) -> CurveModel | EdgeModel:
    """Load a curve model or an edge model from its JSON file, or a shipped one by its name.

    Parameters
    ----------
    source : path or name
        The shipped curves are "ceg-rndrnd", "ceg-eucrnd", "deg-rndrnd" and "deg-eucrnd". The
        shipped edge model is "edge".

    Examples
    --------
    >>> load_model("ceg-rndrnd"), load_model("edge")
    (StretchedModel(nodes=100), EdgeModel())
    """
    if is_edge_model(source):
        return as_edge_model(as_edge_fit(source))
    return as_model(read_fitted(source))
