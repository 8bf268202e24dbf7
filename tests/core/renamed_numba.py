"""As a script: answers from a numba in whose source the names given as arguments are spelt otherwise."""

import json
import re
import sys
from importlib.machinery import SourceFileLoader

import naive_model as naive

from ant_siting import Job, Settings, solve
from ant_siting.compiled import backend


def rename(names):
    pattern, plain = re.compile(rf"\b({'|'.join(names)})\b"), SourceFileLoader.get_code

    def get_code(loader, module):
        source = loader.get_source(module) if module.split(".")[0] == "numba" else ""
        if not pattern.search(source):
            return plain(loader, module)
        return loader.source_to_code(pattern.sub(r"\1_renamed", source), loader.path)

    SourceFileLoader.get_code = get_code


def answers():
    """Through kernels, inner functions, packed state and a term that is called by its address."""
    problem = naive.random_problem(1, ["coverage"], 8, 2, rows=20)
    result = solve(problem, Settings("genetic", iterations=2, population=8, bound_effort=0), Job(1))
    return [*map(int, result.plan.new), result.score.value]


if __name__ == "__main__":
    rename(sys.argv[1:])
    print(json.dumps({"answers": answers(), "stock": backend().compilers()[0].__name__ == "Compiler"}))
