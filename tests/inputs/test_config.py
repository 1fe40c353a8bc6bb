import pytest

from qtoolkit import InputError
from qtoolkit.api.requests import read_config


@pytest.fixture
def read(tmp_path):
    def from_file(name, content, encoding="utf-8", **flags):
        (tmp_path / name).write_text(content, encoding)
        return read_config(tmp_path / name, flags).requests

    return from_file


def test_yaml_keeps_a_bit_string_and_names_are_case_blind(read):
    (request,) = read("c.yaml", "Experiment: Bernstein-Vazirani\nSECRET: 0110\nshots: 50\n")
    assert (request.experiment.secret, request.settings.shots) == ("0110", 50)


def test_flags_override_runs_which_override_shared_keys(read):
    text = 'shots = 10\nseed = 1\n[[run]]\nexperiment = "shor"\nshots = 20\n'
    text += '[[run]]\nexperiment = "simon"\nnoise = {readout = 0.1}\n'
    first, second = (request.settings for request in read("c.toml", text, seed=9))
    assert (first.shots, first.seed, first.noise.readout) == (20, 9, 0)
    assert (second.shots, second.seed, second.noise.readout) == (10, 9, 0.1)


def test_paths_are_relative_to_the_config(read, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "f.csv").write_text("0,1\n1,0")
    for path in ("data/f.csv", r"data\f.csv"):
        (request,) = read("c.toml", f"experiment = 'deutsch-jozsa'\ntable = '{path}'")
        assert request.experiment.table == ("1", "0")


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(9)
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("c.toml", 'experiment = "simon"\nsecret = 0110', "Line 2 .* quotes"),
        ("c.toml", 'experiment = "simon"\nsecret = 110', "leading zeros"),
        ("c.toml", 'experiment = "simon"\nsecret = 0b0110', "leading zeros"),
        ("c.toml", 'experiment = "shor"\nmodulos = 21', "did you mean 'modulus'"),
        ("c.toml", 'shot = 5\n[[run]]\nexperiment = "shor"', "did you mean 'shots'"),
        ("c.toml", '[[run]]\nexperiment = "shor"\n[[run]]\nexperiment = "shore"', "In run 2"),
        ("c.toml", 'title = "Empty"', "no runs"),
        ("c.yaml", "experiment: shor\nbase: 2\nbase: 4", "Line 3 .* repeats"),
        ("c.yaml", "run:\n\t- experiment: shor", "Line 2 .* spaces"),
        ("c.yaml", "experiment: !!python/name:os.getcwd x", "no experiment 'x'"),
        ("c.yaml", LAUGHS, "limit of 1,000,000 values"),
        ("c.ini", "experiment = shor", "ends in .toml or .yaml"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_configs(read, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read(name, content)


def test_a_title_in_an_unnamed_code_page_is_not_guessed(read):
    with pytest.raises(InputError, match=r"Line 2 .* save it as UTF-8"):
        read("c.toml", 'experiment = "shor"\ntitle = "Zadaća"', "cp1250")
