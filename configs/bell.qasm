// A Bell pair on qubits 1 and 2, beside qubit 0 in |1>. It gives 001 and 111.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];
x q[0];
h q[1];
cx q[1], q[2];
measure q -> c;
