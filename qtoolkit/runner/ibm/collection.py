"""Turns the results of finished jobs into the counts of a round."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from qtoolkit.errors import RunError
from qtoolkit.runner import progress
from qtoolkit.runner.device.readout import Bits, Readout
from qtoolkit.runner.ibm.account import Account
from qtoolkit.runner.ibm.submission import register_names
from qtoolkit.runner.ibm.tickets import is_covered, jobs_in, ticket_of
from qtoolkit.runner.task import Task


def collect(tasks: Sequence[Task], account: Account) -> None:
    """Add and save the round of each task whose jobs have all finished."""
    results: dict[str, Any] = {}
    for task in tasks:
        if task.record.status == "pending" and is_covered(task.record, "done"):
            for job in jobs_in(task.record, "done"):
                if job.id is not None and job.id not in results:
                    results[job.id] = _download(job.id, account)
            _add_round(task, results)


def _download(job_id: str, account: Account) -> Any:
    progress.status(f"Downloading job {job_id}")
    remote = account.job(job_id)
    result = None if remote is None else account.call(remote.result)
    if result is None:
        raise RunError(f"IBM Quantum has no results for job {job_id}, though it finished.")
    return result


def _add_round(task: Task, results: dict[str, Any]) -> None:
    record, circuits = task.record, task.next_circuits()
    jobs = jobs_in(record, "done")
    pieces: dict[int, list[Bits]] = defaultdict(list)
    readouts: dict[int, Readout] = {}
    for job in jobs:
        ticket = ticket_of(job)
        readouts |= ticket.readouts
        for index, position in ticket.slots:
            data = results[str(job.id)][index].data
            names = register_names(circuits[position]) if position < len(circuits) else []
            if ticket.round_size != len(circuits) or set(names) != set(data.keys()):
                raise RunError(
                    f"Job {job.id} holds other circuits than this release builds: install "
                    f"qtoolkit {record.versions.get('qtoolkit-quantum')}, which submitted it."
                )
            registers = [data[name].to_bool_array(order="little") for name in names]
            pieces[position].append(np.hstack(registers))
    # Packing and twirling round the shots up.
    done = [
        readouts[position].execution(circuit, np.vstack(pieces[position])[: record.shots])
        for position, circuit in enumerate(circuits)
    ]
    for job in jobs:
        job.details = {**job.details, "readouts": {}}
    task.add_round(circuits, done)
    task.save()
