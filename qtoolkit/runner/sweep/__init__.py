"""Runs one experiment over a grid of parameters, noise levels and seeds."""
