"""Sizes past which qtoolkit refuses at once. All are far above coursework."""

import psutil

from qtoolkit.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_QUBITS = 4096
MAX_SHOTS = 100_000_000
MAX_GATES = 5_000_000
MAX_NESTING = 50
MAX_TABLE_BITS = 16
MAX_ROUNDS = 500


def memory_budget() -> int:
    """Return the bytes that one simulation may use: half of the machine's memory."""
    return int(psutil.virtual_memory().total) // 2


def check_qubits(qubits: int, what: str) -> None:
    """Refuse `what` before it is built if it needs more than `MAX_QUBITS`."""
    if qubits > MAX_QUBITS:
        raise InputError(
            f"{what} needs {qubits:,} qubits and the limit is {MAX_QUBITS:,}: "
            "choose a smaller problem."
        )


def check_gates(gates: float, what: str) -> None:
    """Refuse `what` before it is built if it needs more than `MAX_GATES`."""
    if gates > MAX_GATES:
        raise InputError(
            f"{what} needs more than the limit of {MAX_GATES:,} gates: choose a smaller problem."
        )
