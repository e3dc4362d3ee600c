"""A seed gives the same trees whichever vector instructions the processor has.

Run as a program, this file prints a digest of each result.
"""

import hashlib
import json
import os
import subprocess
import sys
import warnings
from itertools import combinations

import numpy as np
import pytest

from edgebias import Graph, front, pick
from edgebias.estimation import estimate
from edgebias.fronts.problem import Problem
from edgebias.generators import generate
from edgebias.runtime import Mutation, solve


def results():
    """Yield results that equal weights, equal products or a stuck greedy tree could change."""
    ties, sparse = generate("CEG-INT:4INT:4", 24), generate("DEG-INT:9INT:9", 40)
    rng, ends = np.random.default_rng(0), list(combinations(range(9), 2))
    # NumPy's logarithms of these differ between processors.
    chances = rng.choice([0.662, 0.691, 0.806, 0.917, 0.968, 0.9834], len(ends))
    chancy = Graph(9, ends, np.column_stack([rng.integers(1, 5, len(ends)), chances]))
    yield "sweep", (swept := front(ties, steps=20)).trees
    yield "supported", front(ties, "supported").trees
    yield "exact", front(generate("CEG-INT:9INT:9", 24), "exact", jobs=1).trees
    yield "limited sweep", (limited := front(sparse, steps=3, max_degree=2)).trees
    yield "limited exact", front(generate("DEG-INT:4", 30), "exact", max_degree=2, jobs=1).trees
    yield "products", front(chancy, steps=3, product="w2", max_degree=2).bounds_frame()
    yield "logarithms", Problem.of(chancy, product="w2").graph.weights
    for found in (swept, limited):
        yield "pick", pick(found, at_most={"w1": found.vectors[:, 0].mean()}).bound
    for mutation in ("biased", "guided"):
        yield mutation, solve(ties, mutation, iterations=300).trees
    yield (
        "limited solve",
        solve(sparse, "uniform", start="random", iterations=50, max_degree=2).trees,
    )
    given = Mutation(probabilities=np.random.default_rng(7).integers(1, 11, 66))
    yield "given probabilities", given.sample(generate("CEG-INTINT", 12, seed=7), 300)
    for limit in (None, 2):
        study = estimate(graphs=[sparse], steps=3, max_degree=limit, model="paper", jobs=1)
        yield f"estimate, limit {limit}", study.estimates["probability"]


def digests():
    with warnings.catch_warnings(action="ignore"):
        return [
            [name, hashlib.sha256(np.asarray(result).tobytes()).hexdigest()]
            for name, result in results()
        ]


def test_results_do_not_depend_on_vector_instructions():
    found = np.show_config("dicts")["SIMD Extensions"].get("found")
    if not found:
        pytest.skip("NumPy uses no optional instructions on this processor")
    plain = {"NPY_DISABLE_CPU_FEATURES": " ".join(found)}
    if any(name.startswith(("AVX", "X86")) for name in found):
        plain |= {"OPENBLAS_CORETYPE": "Nehalem", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2"}
    here = digests()  # first, so that the other process finds the kernels compiled
    printed = subprocess.check_output([sys.executable, __file__], env=os.environ | plain)
    assert json.loads(printed) == here


if __name__ == "__main__":
    print(json.dumps(digests()))
