import subprocess
import sys

import pytest

REPORT_IMPORTS = """
import sys
from qtoolkit.cli.main import main
status = main(sys.argv[1:])
print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
sys.exit(status)
"""


def imported_by(folder, *words):
    command = [sys.executable, "-c", REPORT_IMPORTS, *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.strip()
    return set(done.stderr.splitlines()[-1].split())


@pytest.mark.parametrize("words", ["--help", "--version", "run --help"])
def test_help_and_version_do_not_import_qiskit(words, tmp_path):
    modules = imported_by(tmp_path, *words.split())
    assert "cyclopts" in modules
    assert not modules & {"qiskit", "qiskit_aer", "matplotlib", "scipy"}


def test_a_local_run_does_not_import_the_ibm_runtime(tmp_path):
    modules = imported_by(tmp_path, "run", "teleportation", "--seed", "7")
    assert "qiskit" in modules
    assert not modules & {"qiskit_ibm_runtime", "distributed", "joblib"}
