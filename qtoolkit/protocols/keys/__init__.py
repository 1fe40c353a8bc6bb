"""Quantum key distribution. A teaching simulation: its keys are not for protecting anything."""
