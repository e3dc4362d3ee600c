"""The choices that the paper leaves open. A reading is a ranking with a statistic."""

RANKINGS = ("order", "count", "level")
STATISTICS = ("share", "membership")
FRONTS = ("grid", "supported", "exact")
