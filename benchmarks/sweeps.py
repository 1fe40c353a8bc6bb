"""Time sweeps of two sizes in one process, on every core and on Dask, as a Markdown table.

The cluster is a scheduler and two workers on this machine. Every result is compared.
"""

import argparse
import tempfile
import time

from distributed import LocalCluster

import qtoolkit


def timed(runs, out, **where):
    """Return the seconds and the results of a sweep, with its journal, tables and figure."""
    start = time.perf_counter()
    shor = qtoolkit.experiment("shor", modulus=143, base=2)
    done = qtoolkit.sweep(shor, {"readout": "0:0.009:0.001"}, seeds=runs // 10, out=out, **where)
    return time.perf_counter() - start, done


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30, help="the smaller size, a multiple of 10")
    few = parser.parse_args().runs
    many = 10 * few
    print(f"| Where | {few} runs, seconds | {many} runs, seconds | Ratio | Resuming {many} |")
    print("|---|--:|--:|--:|--:|")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **private
    ) as cluster:
        places = {
            "One process": {"workers": 1},
            "Every core": {},
            "Dask, two workers": {"scheduler": cluster.scheduler_address},
        }
        results = []
        for name, where in places.items():
            timed(20, None, **where)[1].figure()
            with tempfile.TemporaryDirectory() as out:
                short, _ = timed(few, out, **where)
                long, done = timed(many, out, **where)
                again, resumed = timed(many, out, **where)
            results.append(done.runs)
            assert (done.resumed, resumed.resumed, done.failures) == (0, many, [])
            assert done.runs == resumed.runs == results[0]
            cells = f"{short:.3g} | {long:.3g} | {long / short:.1f} | {again:.2g}"
            print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
