"""Counts in, answer out, without Qiskit."""
