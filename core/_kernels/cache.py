"""Numba's cache on disk, made proof against damage.

A cache only saves time, so neither a damaged file nor a full disk may stop a run.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize, sigutils


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would unpickle well, and then crash or compute something else."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise pickle.UnpicklingError("wrong checksum")
        return super().rebuild(target_context, pickle.loads(content))


class KernelCache(caching.FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return None to have the kernel compiled again.

        Numba's own method first imports all that compiling needs, which takes a third of a
        small run's time. A kernel allocates nothing, so it needs none of that to be loaded.
        """
        try:
            compiled = self._load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None
        # Two processes that compile at once can leave an index that points to the other's code.
        wanted = tuple(sigutils.normalize_signature(sig)[0])
        return compiled if compiled and tuple(compiled.signature.args) == wanted else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that is read-only
            super().save_overload(sig, data)
