"""Edge ranks, Pareto fronts, estimates of p(r), and models of them."""

import lazy_loader

# Names load on first use, so that a worker which only sweeps never imports scikit-learn.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
