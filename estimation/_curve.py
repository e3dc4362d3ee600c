"""Models that were pickled with version 0.1.0 look for this name here."""

from edgebias.estimation._models import Key as Key
