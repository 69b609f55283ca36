"""Counts the Galois groups of all the extensions of Q_p of one degree, with Dask.

python examples/galois_dask.py 2 8
"""

import argparse
import os
import signal
from collections import Counter

from distributed import Client, LocalCluster, as_completed

import xpadic

POLYNOMIALS_PER_TASK = 8


def labels(polynomials: list[xpadic.Polynomial]) -> list[str]:
    # Dask already has a worker on each core.
    with xpadic.budget(threads=1):
        groups = [f.galois_group() for f in polynomials]
    return [group.label() or f"order {group.order()}" for group in groups]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("p", type=int)
    parser.add_argument("degree", type=int)
    parser.add_argument("--scheduler", help="its address; by default, workers start here")
    parser.add_argument("--kill-a-worker", action="store_true", help="to show that no work is lost")
    options = parser.parse_args()
    if options.kill_a_worker and options.scheduler:
        parser.error("only a worker that this program starts can be killed")

    polynomials = [it.polynomial() for it in xpadic.Qp(options.p).extensions(options.degree)]
    starts = range(0, len(polynomials), POLYNOMIALS_PER_TASK)
    cluster = options.scheduler or LocalCluster(threads_per_worker=1, dashboard_address=None)
    counts: Counter[str] = Counter()
    with Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        chunks = [polynomials[i : i + POLYNOMIALS_PER_TASK] for i in starts]
        for done, task in enumerate(as_completed(client.map(labels, chunks, pure=False))):
            counts.update(task.result())
            if options.kill_a_worker and done == 0:
                os.kill(workers[0], signal.SIGKILL)
    for label, count in sorted(counts.items(), key=lambda item: (len(item[0]), item[0])):
        print(f"{label}: {count}")


if __name__ == "__main__":
    main()
