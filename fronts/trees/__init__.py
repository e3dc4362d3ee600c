"""Sets of spanning trees and their exact totals, as every solver hands them on."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
