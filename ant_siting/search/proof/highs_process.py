"""A script: solve the programmes that highs.py leaves in a folder, one for each line of input.

Its arguments are the folder, and then where to import from. It uses nothing of the plugin.
"""

import os
import signal
import sys
import time


def solve(folder: str) -> None:
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_matrix

    with np.load(os.path.join(folder, "question.npz")) as file:
        given = dict(file)
    shape = len(given["least"]), len(given["gain"])
    matrix = csc_matrix((given["factor"], (given["row"], given["column"])), shape)
    found = milp(
        -given["gain"],
        integrality=given["whole"],
        bounds=Bounds(given["lowest"], given["highest"]),
        constraints=LinearConstraint(matrix, given["least"], given["most"]),
        options={"time_limit": max(0.05, float(given["until"]) - time.time()), "mip_rel_gap": float(given["gap"])},
    )
    # SciPy gives the status of an infeasible programme to a faulty one too.
    infeasible = found.status == 2 and "infeasible" in found.message.lower()
    answer = {"infeasible": infeasible, "ended": infeasible or found.status in (0, 1), "message": found.message}
    if found.x is not None and found.status in (0, 1):
        dual = found.get("mip_dual_bound")
        answer.update(values=found.x, gain=-found.fun, bound=np.inf if dual is None else -dual)
    np.savez(os.path.join(folder, "draft.npz"), **answer)
    os.replace(os.path.join(folder, "draft.npz"), os.path.join(folder, "answer.npz"))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller, who then ends this process
    sys.path[:] = sys.argv[2:]
    while sys.stdin.readline():
        solve(sys.argv[1])
