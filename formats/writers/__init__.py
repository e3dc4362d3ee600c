"""From a graph to the bytes of a table, a network file or a map."""
