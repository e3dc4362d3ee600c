"""Graphs, their file formats and the errors of edgebias.

The tools are in `edgebias.generators`, `edgebias.estimation` and `edgebias.runtime`.
"""

import lazy_loader

from edgebias._version import __version__ as __version__

# The public names are listed in __init__.pyi and load on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
