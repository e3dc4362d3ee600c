"""The exact front for one to five weights, also under a degree limit.

Local search collects good trees (`local_search`). What they do not dominate is a union of boxes
(`corners`). Branch and bound (`bounding`, `branching`) proves them empty, a region of neighbouring
boxes at a time. `rounds` repeats these steps until no box is open.
"""
