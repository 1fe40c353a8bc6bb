"""The protocols. Each line here puts an experiment in the catalogue."""

from qtoolkit.analysis.keys.pad import bits_to_text as bits_to_text
from qtoolkit.analysis.keys.pad import one_time_pad as one_time_pad
from qtoolkit.analysis.keys.pad import text_to_bits as text_to_bits
from qtoolkit.protocols.chsh import CHSH as CHSH
from qtoolkit.protocols.cloning import Cloning as Cloning
from qtoolkit.protocols.dense_coding import DenseCoding as DenseCoding
from qtoolkit.protocols.discrimination import Discrimination as Discrimination
from qtoolkit.protocols.entanglement import BellMeasurement as BellMeasurement
from qtoolkit.protocols.entanglement import BellState as BellState
from qtoolkit.protocols.entanglement import EntanglementSwapping as EntanglementSwapping
from qtoolkit.protocols.entanglement import GHZState as GHZState
from qtoolkit.protocols.games import CHSHGame as CHSHGame
from qtoolkit.protocols.games import GHZGame as GHZGame
from qtoolkit.protocols.games import RandomAccessCode as RandomAccessCode
from qtoolkit.protocols.interferometry import BombTest as BombTest
from qtoolkit.protocols.interferometry import MachZehnder as MachZehnder
from qtoolkit.protocols.keys.experiments import B92 as B92
from qtoolkit.protocols.keys.experiments import BB84 as BB84
from qtoolkit.protocols.keys.experiments import BBM92 as BBM92
from qtoolkit.protocols.keys.experiments import E91 as E91
from qtoolkit.protocols.stern_gerlach import SternGerlach as SternGerlach
from qtoolkit.protocols.teleportation import Teleportation as Teleportation
from qtoolkit.protocols.uncertainty import Uncertainty as Uncertainty
