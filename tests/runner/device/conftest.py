from collections import Counter

import pytest
from qiskit.circuit import Delay, IfElseOp, Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, Target

from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.simulated import SimulatedDevice
from qtoolkit.runner.settings import Settings


@pytest.fixture(scope="session")
def line():
    """Return a maker of devices whose qubits form a line. Without options, one is perfect."""

    def make(qubits, *, without=(), cz_error=0.0, misread=(0.0, 0.0), lifetimes=None, timed=True):
        decay = [QubitProperties(*times) for times in lifetimes] if lifetimes else None
        target = Target(num_qubits=qubits, dt=1e-9, qubit_properties=decay)
        for gate in (RZGate(Parameter("a")), SXGate(), XGate(), Measure(), Reset()):
            seconds = 32e-9 if timed and gate.name in ("sx", "x") else 0.0
            error = sum(misread) / 2 if gate.name == "measure" else 0.0
            if gate.name not in without:
                each = {(q,): InstructionProperties(seconds, error) for q in range(qubits)}
                target.add_instruction(gate, each)
        target.add_instruction(Delay(Parameter("t")), {(q,): None for q in range(qubits)})
        errors = cz_error if isinstance(cz_error, list) else [cz_error] * (qubits - 1)
        pairs = {
            pair: InstructionProperties(0.0, error)
            for q, error in enumerate(errors)
            for pair in ((q, q + 1), (q + 1, q))
        }
        target.add_instruction(CZGate(), pairs)
        if "if_else" not in without:
            target.add_instruction(IfElseOp, name="if_else")
        return Device("line", target, misreads=dict.fromkeys(range(qubits), misread))

    return make


@pytest.fixture(scope="session")
def execute():
    def run(circuit, device, shots=2000, **settings):
        return SimulatedDevice(device, Settings(**settings)).execute(circuit, shots, 7)

    return run


@pytest.fixture(scope="session")
def distance():
    """Return the total variation distance between two tallies."""

    def between(one, other):
        one, other = Counter(dict(one)), Counter(dict(other))
        return sum(abs(one[k] / one.total() - other[k] / other.total()) for k in one | other) / 2

    return between
