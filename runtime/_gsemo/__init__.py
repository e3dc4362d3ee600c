"""The compiled engine: the population, exchanges, random numbers and starting trees."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
