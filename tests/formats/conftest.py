import pytest

from edgebias import read_graph


@pytest.fixture
def put(tmp_path):
    """Write a file, and return its path."""

    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def read_file(put):
    return lambda name, content, **options: read_graph(put(name, content), **options)


@pytest.fixture
def edges_of():
    """A graph as a sorted list of (label, label, weights...), whatever its order of edges."""

    def edges(graph):
        pairs = (sorted(str(graph.labels[node]) for node in pair) for pair in graph.ends)
        return sorted((*pair, *row) for pair, row in zip(pairs, graph.weights.tolist()))

    return edges
