"""Opening a model file of either kind as a scikit-learn estimator."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from edgebias._errors import InputError
from edgebias._output import PathLike
from edgebias.estimation._models.curve_file import read_curve
from edgebias.estimation._models.edge.edge_fit import as_edge_fit, is_edge_model
from edgebias.estimation._models.edge.estimator import EdgeModel, as_edge_model
from edgebias.estimation._models.model_paths import model_path
from edgebias.estimation._models.own_code import Scorer
from edgebias.estimation._models.regressors import CurveModel, as_model


def load_model(
    source: PathLike,
    *,
    ranking: Scorer | None = None,
    curve: Callable[..., ArrayLike] | None = None,
) -> CurveModel | EdgeModel:
    """Load a curve model or an edge model from its JSON file, or a shipped one by its name.

    Parameters
    ----------
    source : path or name
        The shipped curves are "ceg-rndrnd", "ceg-eucrnd", "deg-rndrnd" and "deg-eucrnd". The
        shipped edge model is "edge".
    ranking, curve : function, optional
        A file holds no code. If the model was made with a ranking or a curve function of your
        own, give it again here. A regressor is saved as a table, and needs nothing.

    Examples
    --------
    >>> load_model("ceg-rndrnd"), load_model("edge")
    (StretchedModel(nodes=100), EdgeModel())
    """
    if not is_edge_model(source):
        return as_model(read_curve(model_path(source), ranking, curve))
    if ranking is not None or curve is not None:
        raise InputError(f"{source} is an edge model, which takes no ranking= and no curve=.")
    return as_edge_model(as_edge_fit(source))
