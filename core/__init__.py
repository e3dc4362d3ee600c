"""Graphs and their files, their fronts, and choosing a tree.

The other tools are in `edgebias.generators`, `edgebias.estimation` and `edgebias.runtime`.
"""

import lazy_loader

from edgebias._old_modules import register_old_modules as _register_old_modules
from edgebias._version import __version__ as __version__

# The public names are listed in __init__.pyi and load on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_register_old_modules()
