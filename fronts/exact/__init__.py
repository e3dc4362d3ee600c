"""The whole Pareto front, by branch and bound.

`two_weights` searches the triangles between the supported points of two weights. `boxes` takes any
other number of weights, and degree limits. `solver` chooses between them, and `findings` makes the
result. The other files serve both searches.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
