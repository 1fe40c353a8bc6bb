"""Lets one process at a time move the hardware runs of a results folder on."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from qtoolkit.runner import progress
from qtoolkit.runner.task import Task


@contextmanager
def locked(root: Path | None) -> Iterator[None]:
    """Hold the folder's lock. Its holder may take it again, and it ends with a killed process."""
    if root is None:
        yield
        return
    root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(root.resolve() / ".ibm.lock", is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress.status(f"Waiting for another process that is using {root}")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def exclusively(tasks: Sequence[Task]) -> Iterator[None]:
    """Lock the tasks that are on disk, and read what other processes have written to them."""
    with locked(next((task.root for task in tasks if task.folder is not None), None)):
        for task in tasks:
            task.reload()
        yield
