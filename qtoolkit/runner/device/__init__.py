"""Compiles circuits for a real device, predicts how they will do, and simulates them."""
