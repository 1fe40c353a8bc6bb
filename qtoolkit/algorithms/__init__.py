"""The algorithms. Each line here puts an experiment in the catalogue."""

from qtoolkit.algorithms.bernstein_vazirani import BernsteinVazirani as BernsteinVazirani
from qtoolkit.algorithms.deutsch_jozsa import DeutschJozsa as DeutschJozsa
from qtoolkit.algorithms.grover import Grover as Grover
from qtoolkit.algorithms.order_finding import OrderFinding as OrderFinding
from qtoolkit.algorithms.phase_estimation import PhaseEstimation as PhaseEstimation
from qtoolkit.algorithms.shor import Shor as Shor
from qtoolkit.algorithms.simon import Simon as Simon
from qtoolkit.algorithms.user_circuit import UserCircuit as UserCircuit
