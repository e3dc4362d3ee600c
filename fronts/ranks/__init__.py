"""The rankings of edges, and the sorted edges that the sweep starts from too."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
