"""The sweep: a minimum tree for each direction of a lattice."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
