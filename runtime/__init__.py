"""Edge selection, the (1+1) EA and GSEMO, and experiments with them."""

import lazy_loader

# Names load on first use, so that a worker imports only what its task needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
