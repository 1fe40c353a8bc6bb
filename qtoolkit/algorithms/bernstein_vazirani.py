"""The Bernstein–Vazirani algorithm."""

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from qtoolkit.analysis.charts import Histogram
from qtoolkit.analysis.counts import Results
from qtoolkit.analysis.outcome import Evidence, Outcome, verdict
from qtoolkit.analysis.statistics import READOUT_BIAS, SIGNIFICANCE, allow_for, binomial_tail
from qtoolkit.gates.oracle import LinearOracle, Oracle
from qtoolkit.gates.stages import mark_stage
from qtoolkit.inputs.validation import BitString
from qtoolkit.model import Example, Experiment


def kickback_circuit(oracle: Oracle) -> QuantumCircuit:
    """Prepare Σ (-1)^f(x) |x⟩ with one query, and measure it in the Hadamard basis."""
    x = QuantumRegister(oracle.input_bits, "x")
    fx = QuantumRegister(1, "fx")
    y = ClassicalRegister(oracle.input_bits, "y")
    circuit = QuantumCircuit(x, fx, y, name="one query")
    circuit.x(fx)
    circuit.h([*x, *fx])
    mark_stage(circuit, "All inputs at once, with the output qubit in |−⟩")
    circuit.append(oracle, [*x, *fx])
    mark_stage(circuit, "The oracle kicks back the phase (−1)^f(x)")
    circuit.h(x)
    mark_stage(circuit, "Hadamards make the phases interfere")
    circuit.measure(x, y)
    return circuit


class BernsteinVazirani(Experiment):
    """Find the secret a of f(x) = a·x in one query."""

    name = "bernstein-vazirani"
    title = "Bernstein–Vazirani"
    examples = (Example({"secret": "1101"}, {"secret": "1101"}),)
    problem_fields = ("secret",)

    secret: BitString | None = None
    """The string a, such as 1101."""

    def circuits(self, results: Results) -> list[QuantumCircuit]:
        if results.counts or self.secret is None:
            return []
        return [kickback_circuit(LinearOracle(len(self.secret), [int(self.secret, 2)]))]

    def decode(self, results: Results) -> Outcome:
        counts = results.counts[0]
        tallies = counts.of()
        best = max(tallies, key=tallies.__getitem__)
        tail = binomial_tail(tallies[best], counts.shots, (0.5 + READOUT_BIAS) ** counts.width)
        p_value = allow_for(2**counts.width, tail)
        found = p_value < SIGNIFICANCE
        return Outcome(
            status=verdict(found),
            summary=f"The secret is {best}." if found else "No outcome stands out: add shots.",
            answer={"secret": best if found else None},
            evidence=Evidence(test="The commonest outcome against random bits", p_value=p_value),
            charts=[Histogram(title=self.title, ideal={best: 1.0}, marked=[best])],
        )
