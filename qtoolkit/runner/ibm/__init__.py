"""Runs on IBM Quantum. Every step is saved first, so any process can take a run up again."""
