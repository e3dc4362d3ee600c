"""The rankings by name, for code that has no need to load their kernels."""

RANKINGS = ("order", "count", "level")
