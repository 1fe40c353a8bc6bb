import pytest

import qtoolkit


@pytest.fixture(scope="session")
def run():
    """Run an experiment by name, seeded."""

    def invoke(name, /, *, backend="local", shots=None, noise=None, **parameters):
        experiment = qtoolkit.experiment(name, **parameters)
        return qtoolkit.run(experiment, backend=backend, shots=shots, noise=noise, seed=7)

    return invoke


@pytest.fixture
def public_checks(public_data):
    """Return the parameters hx and hz of one of the public codes."""
    return lambda name: {h: public_data / "codes" / f"{name}_{h}.txt" for h in ("hx", "hz")}
