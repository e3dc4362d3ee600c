"""The fronts of one graph: the sweep, the supported front and the exact one.

`sweep` chooses between `bisection`, for two weights, and `cells`, for any number. All methods work
on the minors of `kruskal`. `solvers` are their plain calls, and `command` wraps those in a `Front`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
