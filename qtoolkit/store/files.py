"""Writes that leave either the old state or the new one, whenever the process dies."""

import os
import secrets
from pathlib import Path

from qtoolkit.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """Write a whole file, or leave what was there."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def refuse_overwrite(path: Path, *, overwrite: bool) -> None:
    """Stop before an existing file is replaced, unless the user asked for that."""
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists: choose another name, or add --overwrite.")


def write_output(path: Path, content: bytes, *, overwrite: bool = False) -> Path:
    """Write a file that the user named, without destroying one that exists."""
    refuse_overwrite(path, overwrite=overwrite)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}): choose another place."
        ) from None
    return path


def check_writable(folder: Path) -> None:
    """Refuse an output folder that could not take a run, before any work is done."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder: choose another place for results.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing} cannot be written to: choose another place for results.")
