import math

from hypothesis import given, settings
from hypothesis import strategies as st

from qtoolkit.runner.ibm.packing import Demand, pack


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(1, 2_000_000), st.integers(0, 40)), min_size=1, max_size=6))
def test_every_circuit_gets_its_shots_within_the_limits(sizes):
    demands = [Demand(name, shots, 3e-4, bits) for name, (shots, bits) in enumerate(sizes)]
    jobs = pack(demands)
    for job in jobs:
        assert job.shots <= 100_000
        assert job.shots * len(job.circuits) <= 10_000_000
        assert sum(circuit.broadcasts for circuit in job.circuits) <= 2400
    for demand in demands:
        given = sum(job.shots * job.circuits.count(demand) for job in jobs)
        assert demand.shots <= given < demand.shots + jobs[0].shots


def test_jobs_are_as_few_as_the_limit_allows_and_shots_are_not_wasted():
    for shots in ([1024, 4096, 1000, 200], [100_000] * 101, [25_000_000]):
        jobs = pack([Demand(name, each, 3e-4) for name, each in enumerate(shots)])
        assert len(jobs) == math.ceil(sum(shots) / 10_000_000)
        assert sum(job.shots * len(job.circuits) for job in jobs) < 1.2 * sum(shots)
