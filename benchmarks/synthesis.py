"""Gate counts and measured errors of synthesis, on seeded random unitaries."""

from qiskit.quantum_info import random_unitary

import qtoolkit


def routes() -> None:
    print("| Qubits | Two-level factors | Textbook CNOTs | Error | Qiskit's CNOTs | Error |")
    print("|---|---|---|---|---|---|")
    for qubits in range(1, 6):
        factors, _, textbook, qiskit = qtoolkit.synthesize(random_unitary(2**qubits, seed=1)).stages
        both = (f"{stage.cnots:,} | {stage.error:.0e}" for stage in (textbook, qiskit))
        print(f"| {qubits} | {factors.gates} | {' | '.join(both)} |")


def methods() -> None:
    names = "powers", "solovay-kitaev", "gridsynth"
    print(f"| ε | {' | '.join(f'`{name}`' for name in names)} |\n|---|---|---|---|")
    for power in (1, 2, 4, 6, 10):
        print(f"| 1e-{power} | {' | '.join(t_count(10.0**-power, name) for name in names)} |")


def t_count(epsilon: float, method: str) -> str:
    try:
        found = qtoolkit.synthesize(random_unitary(2, seed=1), epsilon, method=method)
    except qtoolkit.InputError:
        return "refused"
    return f"{found.to_dict()['t_count']:,}"


if __name__ == "__main__":
    routes()
    print()
    methods()
