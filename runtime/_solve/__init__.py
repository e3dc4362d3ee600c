"""One run of `solve`: its arguments, its result, and the indicators that measure it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
