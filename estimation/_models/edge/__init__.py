"""The edge model: the chance that an edge is in the minimum tree of a direction.

It looks at ranks and at an edge's close surroundings, and never builds a spanning tree.
"""
