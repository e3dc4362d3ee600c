"""The exact front for one to five weights, also under a degree limit.

Local search fills an archive. What the archive does not dominate is a union of boxes, and branch
and bound proves them empty, a region of neighbouring boxes at a time.
"""
