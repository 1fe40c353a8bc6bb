"""Compiles circuits for a target and executes them."""
