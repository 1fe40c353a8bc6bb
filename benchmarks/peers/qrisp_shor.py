"""Time Qrisp's `shors_alg`, warm. Run by speed.py in an environment that has Qrisp."""

import json
import sys
import time

from qrisp.shor import shors_alg

shors_alg(15)
seconds = {}
for modulus in map(int, sys.argv[1:]):
    start = time.perf_counter()
    factor = shors_alg(modulus)
    seconds[modulus] = time.perf_counter() - start
    assert 1 < factor < modulus
    assert modulus % factor == 0
print("\n" + json.dumps(seconds))
