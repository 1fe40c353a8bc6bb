"""The algorithms. Each experiment here is in the catalogue, in the order that courses take."""

# isort: off
from qtoolkit.algorithms.parallelism import Parallelism as Parallelism
from qtoolkit.algorithms.deutsch_jozsa import DeutschJozsa as DeutschJozsa
from qtoolkit.algorithms.bernstein_vazirani import BernsteinVazirani as BernsteinVazirani
from qtoolkit.algorithms.simon import Simon as Simon
from qtoolkit.algorithms.grover import Grover as Grover
from qtoolkit.algorithms.amplification import AmplitudeAmplification as AmplitudeAmplification
from qtoolkit.algorithms.optimality import GroverOptimality as GroverOptimality
from qtoolkit.algorithms.divisor_search import DivisorSearch as DivisorSearch
from qtoolkit.algorithms.collision import Collision as Collision
from qtoolkit.algorithms.connectivity import Connectivity as Connectivity
from qtoolkit.algorithms.minimum import Minimum as Minimum
from qtoolkit.algorithms.fourier_transform import FourierTransform as FourierTransform
from qtoolkit.algorithms.phase_estimation import PhaseEstimation as PhaseEstimation
from qtoolkit.algorithms.counting import QuantumCounting as QuantumCounting
from qtoolkit.algorithms.counting import AmplitudeEstimation as AmplitudeEstimation
from qtoolkit.algorithms.order_finding import OrderFinding as OrderFinding
from qtoolkit.algorithms.shor import Shor as Shor
from qtoolkit.algorithms.hidden_subgroup import HiddenSubgroup as HiddenSubgroup
from qtoolkit.algorithms.discrete_logarithm import DiscreteLogarithm as DiscreteLogarithm
from qtoolkit.algorithms.linear_state import LinearState as LinearState
from qtoolkit.algorithms.walk import QuantumWalk as QuantumWalk
from qtoolkit.algorithms.reversible import ReversibleLogic as ReversibleLogic
from qtoolkit.algorithms.black_box import ControlledBlackBox as ControlledBlackBox
from qtoolkit.algorithms.user_circuit import UserCircuit as UserCircuit

# isort: on
from qtoolkit.analysis.drift import grover_drift as grover_drift
from qtoolkit.analysis.walks import classical_walk as classical_walk
from qtoolkit.analysis.walks import quantum_walk as quantum_walk
from qtoolkit.gates.black_box import control_by_swaps as control_by_swaps
from qtoolkit.gates.logic import logic_circuit as logic_circuit
