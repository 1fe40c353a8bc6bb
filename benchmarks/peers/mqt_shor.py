"""Time MQT Bench's Shor circuit for 15 on Aer, warm. Run by speed.py in its own environment."""

import json
import time

from mqt.bench.benchmarks.shor import create_circuit_from_num_and_coprime
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator

simulator = AerSimulator()
warm_up = QuantumCircuit(1)
warm_up.measure_all()
simulator.run(transpile(warm_up, simulator)).result()

start = time.perf_counter()
circuit = transpile(create_circuit_from_num_and_coprime(15, 4), simulator)
counts = simulator.run(circuit, shots=1024, seed_simulator=7).result().get_counts()
assert sum(counts.values()) == 1024
print(json.dumps({15: time.perf_counter() - start}))
