"""The families of curves for p(r): one file each, and one line in FAMILIES.

A family describes log p as a function of t = r/n, which carries it from one n to another.
"""

from edgebias.estimation._models.families import empirical, exponential, logistic, paper, stretched
from edgebias.estimation._models.families.family import Family

FAMILIES: dict[str, Family] = {
    "paper": paper.FAMILY,
    "exponential": exponential.FAMILY,
    "stretched": stretched.FAMILY,
    "logistic": logistic.FAMILY,
    "empirical": empirical.FAMILY,
}
