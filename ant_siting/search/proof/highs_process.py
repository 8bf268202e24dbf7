"""A script: solve each programme that highs.py sends, and print its answer in a line after the script's argument.

It uses nothing of the plugin.
"""

from __future__ import annotations

import io
import json
import sys
import time
from collections.abc import Mapping

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_matrix


def solve(given: Mapping[str, np.ndarray]) -> dict[str, object]:
    shape = len(given["least"]), len(given["gain"])
    matrix = csc_matrix((given["factor"], (given["row"], given["column"])), shape)
    options = {
        "time_limit": max(0.05, float(given["until"]) - time.time()),
        "mip_rel_gap": float(given["gap"]),
        "presolve": bool(given["presolve"]),
    }
    found = milp(
        -given["gain"],
        integrality=given["whole"],
        bounds=Bounds(given["lowest"], given["highest"]),
        constraints=LinearConstraint(matrix, given["least"], given["most"]),
        options=options,
    )
    # SciPy gives the status of an infeasible programme to a faulty one too.
    infeasible = found.status == 2 and "infeasible" in found.message.lower()
    answer = {"infeasible": infeasible, "ended": infeasible or found.status in (0, 1), "message": found.message}
    if found.x is not None and found.status in (0, 1):
        dual = found.get("mip_dual_bound")
        answer.update(values=found.x.tolist(), gain=-found.fun, bound=np.inf if dual is None else -dual)
    return answer


if __name__ == "__main__":
    while size := sys.stdin.buffer.readline():
        with np.load(io.BytesIO(sys.stdin.buffer.read(int(size)))) as question:
            line = json.dumps(solve(dict(question)))
        print(f"\n{sys.argv[1]}{line}", flush=True)  # HiGHS may have left a line of its own unfinished
