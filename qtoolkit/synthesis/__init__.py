"""From a unitary to two-level factors, CNOT and one-qubit gates, and Clifford+T."""
