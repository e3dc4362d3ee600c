"""What long work needs: run folders, checkpoints, parallel workers, clusters and progress."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
