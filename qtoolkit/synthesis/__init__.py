"""From a matrix to two-level factors, Gray codes, CNOTs, and at last H and T."""

from qtoolkit.synthesis.approximation import approximate as approximate
from qtoolkit.synthesis.controlled import controlled as controlled
from qtoolkit.synthesis.gray import gray_circuit as gray_circuit
from qtoolkit.synthesis.gray import gray_code as gray_code
from qtoolkit.synthesis.two_level import TwoLevel as TwoLevel
from qtoolkit.synthesis.two_level import two_level_factors as two_level_factors
