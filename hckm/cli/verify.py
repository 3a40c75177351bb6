"""``hckm verify``: says what the checker confirms of a certificate."""

import math
from argparse import Namespace

from ..checker.verdict import CHECKS, verify
from .progress import ProgressBar


def run(arguments: Namespace) -> None:
    with ProgressBar("reading") as progress:
        verdict = verify(arguments.file, lambda method, share: progress("verifying", share))
    (n, d), cost, bound = verdict.shape, verdict.cost, verdict.lower_bound
    print(f"Instance: {n:,} points in {d:,} dimension(s), and {verdict.n_clusters:,} cluster(s).")
    print(f"Solution: it meets the limits, and costs {cost:.8g}." if cost < math.inf else "Solution: none.")
    if bound is None:
        raise ValueError(
            f"The bound is not verified. Its method is {verdict.method!r}, and the checker covers only "
            f"{' and '.join(map(repr, CHECKS))}. With a longer time limit, one of those may prove as much."
        )
    print(f"Bound: no clustering within the limits costs less than {bound:.8g}.")
    if bound > 0 and cost < math.inf:
        percent = math.ceil(1e6 * (cost / bound - 1)) / 1e4  # Rounded up, so that it stays true.
        print(f"Verified: the solution is at most {percent:,.4f}% above the optimum.")
