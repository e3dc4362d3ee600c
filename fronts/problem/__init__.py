"""Rules for the trees, and the plain minimising problem that is left for the solvers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
