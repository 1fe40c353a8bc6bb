"""Brings records into line with what IBM has. One tag must end up as one job."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from qtoolkit.runner import progress
from qtoolkit.runner.ibm.account import Account
from qtoolkit.runner.ibm.tickets import family_of, jobs_in, ticket_of
from qtoolkit.runner.task import Task
from qtoolkit.store.record import Job

_FURTHEST_FIRST = ("DONE", "RUNNING", "QUEUED", "INITIALIZING", "ERROR", "CANCELLED")
_ENDED = ("DONE", "ERROR", "CANCELLED")


class Tracker:
    """One look at IBM's jobs for some runs.

    Attributes:
        waiting: The id and status of each job that has not ended.
    """

    def __init__(self, tasks: Sequence[Task], account: Account) -> None:
        self.tasks = tasks
        self.account = account
        self.waiting: dict[str, str] = {}
        self._listed: dict[str, list[Any]] = {}
        self._statuses: dict[str, str] = {}

    def update(self) -> None:
        """Adopt jobs whose id was lost, cancel duplicates, and record the jobs that have ended."""
        for task in self.tasks:
            for job in jobs_in(task.record, "submitting", "submitted"):
                if remote := self._keep_one(task, job):
                    self._record(task, job, remote)
                elif job.id is not None:
                    fail(task, job, "failed", f"IBM Quantum no longer has job {job.id}.")
            for tag in {tag for job in task.record.jobs for tag in ticket_of(job).replaces}:
                for late in self._tagged(task, tag):
                    self._cancel_duplicate(late)

    def cancel(self) -> None:
        """Cancel the jobs that have not ended. Those that ended first keep their results."""
        self.update()
        for task in self.tasks:
            for job in jobs_in(task.record, "submitting", "submitted"):
                remote = self._keep_one(task, job)
                if remote is None:
                    fail(task, job, "cancelled", "The run was cancelled before it reached IBM.")
                else:
                    self._cancel(remote)
                    self._record(task, job, remote)

    def _keep_one(self, task: Task, job: Job) -> Any:
        """Return the job with this tag that has got furthest, and cancel the others.

        The client repeats a submission that times out, even if IBM had accepted it.
        """
        found = self._tagged(task, job.tag)
        if job.id is not None and all(remote.job_id() != job.id for remote in found):
            found += filter(None, [self.account.job(job.id)])
        if not found:
            return None
        kept = min(found, key=lambda remote: _rank(self._status(remote)))
        for remote in found:
            if remote is not kept:
                self._cancel_duplicate(remote)
        return kept

    def _record(self, task: Task, job: Job, remote: Any) -> None:
        status, before = self._status(remote), job.model_copy()
        job.id, job.state = remote.job_id(), "submitted"
        job.submitted = job.submitted or datetime.now(UTC)
        if status == "DONE":
            job.qpu_seconds = self.account.call(remote.usage) or None
            job.state = "done"
        elif status == "CANCELLED":
            fail(task, job, "cancelled", f"Job {job.id} was cancelled.")
        elif status == "ERROR":
            reason = (self.account.call(remote.error_message) or "").partition("\n")[2]
            reason = self.account.safe(reason).rstrip(".") or "IBM gives no reason"
            fail(task, job, "failed", f"Job {job.id} failed on {job.device} ({reason}).")
        else:
            self.waiting[remote.job_id()] = status.lower()
        if job != before:
            task.save()

    def _tagged(self, task: Task, tag: str) -> list[Any]:
        family = family_of(task.record) or tag
        if family not in self._listed:
            self._listed[family] = self.account.jobs(family)
        return [remote for remote in self._listed[family] if tag in (remote.tags or ())]

    def _status(self, remote: Any) -> str:
        if remote.job_id() not in self._statuses:
            self._statuses[remote.job_id()] = self.account.call(remote.status)
        return self._statuses[remote.job_id()]

    def _cancel_duplicate(self, remote: Any) -> None:
        if self._status(remote) not in _ENDED:
            self._cancel(remote)
            progress.message(f"Cancelled job {remote.job_id()}, a duplicate that IBM had accepted.")

    def _cancel(self, remote: Any) -> None:
        from qiskit_ibm_runtime.exceptions import RuntimeInvalidStateError

        def cancel() -> str:
            try:
                remote.cancel()
            except RuntimeInvalidStateError:
                return str(remote.status())
            return "CANCELLED"

        if self._status(remote) not in _ENDED:
            self._statuses[remote.job_id()] = self.account.call(cancel)


def fail(task: Task, job: Job, state: Literal["failed", "cancelled"], cause: str) -> None:
    """Record that a job gave nothing, and how to try again."""
    job.state = state
    kept = ", and keeps the counts so far" if task.record.circuits else ""
    task.record.failure = (
        f"{cause} `qtoolkit fetch {task.record.id} --retry` submits it again{kept}."
    )
    task.save()


def _rank(status: str) -> int:
    return _FURTHEST_FIRST.index(status if status in _FURTHEST_FIRST else "QUEUED")
