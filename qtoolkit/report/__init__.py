"""Figures, terminal text and HTML."""
