"""Circuits in the formats that other tools read."""

import re
from itertools import count
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import CircuitInstruction
from qiskit.exceptions import QiskitError

from qtoolkit.errors import InputError, unknown_name
from qtoolkit.gates.deferral import defer_measurements
from qtoolkit.gates.lowering import flatten, lower
from qtoolkit.store.circuits import to_qpy

FORMATS = ("qasm2", "qasm3", "qpy")
_SUFFIXES = {".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".qpy": "qpy"}
# Both qelib1.inc as first published and stdgates.inc have these, so every reader takes them.
_PORTABLE = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "u1", "u3"}
_PORTABLE |= {"cx", "cy", "cz", "ch", "crz", "ccx"}
_RENAMED = {"p": "u1", "u": "u3"}


def format_for(path: Path | None, format: str | None, default: str = "qasm3") -> str:
    """Return the format that was named or, failing that, that a file's extension implies."""
    if format is None:
        return _SUFFIXES.get(path.suffix.lower(), default) if path else default
    if format.lower() not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    return format.lower()


def export_circuit(circuit: QuantumCircuit, format: str) -> bytes:
    """Write a circuit with each named gate decomposed in full.

    OpenQASM 2 can branch only on a whole register, so other feed-forward becomes deferred
    measurement, which may add qubits.
    """
    format = format_for(None, format)
    lowered = lower(circuit).circuit
    if format == "qpy":
        return to_qpy([flatten(lowered, lambda item: item.is_standard_gate())])
    try:
        if format == "qasm3":
            flat = flatten(lowered, _is_in_stdgates)
            return str(qasm3.dumps(flat)).encode()
        try:
            return _version_2(lowered)
        except qasm2.QASM2ExportError:
            deferred = defer_measurements(lowered)
            if deferred is None:
                raise
            return _version_2(deferred)
    except QiskitError as error:
        raise InputError(
            f"This circuit cannot be written as {format} ({error.message}): export it as qpy."
        ) from None


def _is_in_stdgates(item: CircuitInstruction) -> bool:
    extra = ("p", "u", "cp", "swap", "cswap", "sx")
    return item.is_standard_gate() and (item.name in _PORTABLE or item.name in extra)


def _version_2(circuit: QuantumCircuit) -> bytes:
    flat = flatten(circuit, lambda i: i.is_standard_gate() and i.name in {*_PORTABLE, *_RENAMED})
    lines = qasm2.dumps(flat).split("\n")
    for old, new in _RENAMED.items():
        lines = [re.sub(rf"^(if ?\([^)]*\) )?{old}\(", rf"\1{new}(", line) for line in lines]
    text = "\n".join(lines) + "\n"
    # Gates and registers share their names in version 2, and Qiskit lets a register x through.
    taken = set(re.findall(r"^[qc]reg (\w+)", text, re.MULTILINE))
    for name in sorted(taken & {gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}):
        free = name + "_" * next(n for n in count(1) if name + "_" * n not in taken)
        text = re.sub(rf"\b{name}(?=\[| ?==)", free, text)
    return text.encode()
