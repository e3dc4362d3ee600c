from ._errors import InputError as InputError
from ._errors import InputWarning as InputWarning
from ._errors import RunError as RunError
from ._formats import as_graph as as_graph
from ._formats import convert as convert
from ._formats import read_graph as read_graph
from ._formats import write_graph as write_graph
from ._graph import Graph as Graph

__version__: str
