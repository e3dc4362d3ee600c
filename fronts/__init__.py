"""The good trees of one graph: computing a front, saving it, and choosing a tree of it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
