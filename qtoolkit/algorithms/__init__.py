"""The algorithms. Each line here puts an experiment in the catalogue."""

from qtoolkit.algorithms.bernstein_vazirani import BernsteinVazirani as BernsteinVazirani
