"""States, measurements, entanglement, one-qubit gates, and derivations of circuits."""

from qtoolkit.theory.derivation import Derivation as Derivation
from qtoolkit.theory.derivation import derive as derive
from qtoolkit.theory.distance import operator_error as operator_error
from qtoolkit.theory.entanglement import Schmidt as Schmidt
from qtoolkit.theory.entanglement import is_entangled as is_entangled
from qtoolkit.theory.entanglement import kron as kron
from qtoolkit.theory.entanglement import kron_factors as kron_factors
from qtoolkit.theory.entanglement import schmidt as schmidt
from qtoolkit.theory.measurement import Measurement as Measurement
from qtoolkit.theory.measurement import evolve as evolve
from qtoolkit.theory.measurement import expectation as expectation
from qtoolkit.theory.measurement import measure as measure
from qtoolkit.theory.measurement import measure_general as measure_general
from qtoolkit.theory.measurement import measure_observable as measure_observable
from qtoolkit.theory.measurement import variance as variance
from qtoolkit.theory.rotations import abc as abc
from qtoolkit.theory.rotations import alternating_angles as alternating_angles
from qtoolkit.theory.rotations import axis_angle as axis_angle
from qtoolkit.theory.rotations import euler_angles as euler_angles
from qtoolkit.theory.rotations import rotation as rotation
from qtoolkit.theory.rotations import square_root as square_root
from qtoolkit.theory.states import Bloch as Bloch
from qtoolkit.theory.states import Ket as Ket
from qtoolkit.theory.states import bloch as bloch
from qtoolkit.theory.states import ket as ket
