"""Scores qtoolkit's decoders and the textbook's on real devices' counts, and on pure noise.

Usage: python benchmarks/decoders.py [RUNS.jsonl] [--trials N]
"""

import argparse
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

import qtoolkit
from qtoolkit.analysis import null_space

PUBLIC_RUNS = Path(__file__).parents[2] / "shared" / "data" / "hardware" / "runs.jsonl"
SHOTS = (100, 300, 1024, 4096, 8192)
NOISE_PROBLEMS = [
    *(("bernstein-vazirani", width, {}) for width in (1, 3, 10)),
    *(("deutsch-jozsa", width, {}) for width in (1, 3, 8)),
    *(("simon", width, {}) for width in (2, 4, 10)),
    ("simon", 3, {"secret": "110"}),
    *(("grover", width, {"solutions": count}) for width, count in ((2, 1), (4, 3), (7, 1))),
    ("grover", 4, {}),
    ("grover", 3, {"marked": ["000"]}),
    *(("phase-estimation", width, {}) for width in (2, 6)),
    *(("order-finding", width, {"modulus": 15, "base": 7}) for width in (3, 8)),
    ("order-finding", 4, {"modulus": 15, "base": 4}),
    ("order-finding", 9, {"modulus": 21, "base": 2}),
    ("shor", 8, {"modulus": 15, "base": 7}),
    ("circuit", 4, {}),
]


def textbook_answer(name, counts, known):
    """Take the commonest outcomes, eliminate over every sample, or try each fraction in turn."""
    commonest = sorted(counts, key=counts.get, reverse=True)
    width = len(commonest[0])
    if name == "simon":
        basis = null_space((int(key, 2) for key in counts), width)
        return {"secret": format(basis[0], f"0{width}b")} if len(basis) == 1 else None
    if name in ("order-finding", "shor"):
        for key in commonest:
            fraction = Fraction(int(key, 2), 2**width).limit_denominator(known["modulus"] - 1)
            if pow(known["base"], fraction.denominator, known["modulus"]) == 1:
                return {"order": fraction.denominator}
        return None
    if name == "grover":
        return {"marked": sorted(commonest[: known.get("solutions", 1)])}
    return {"secret": commonest[0]}


def our_answer(name, counts, known):
    run = qtoolkit.analyze(name, counts, **known)
    return run.answer if run.status == "conclusive" else None


def grade(answer, expected):
    if answer is None:
        return "no answer"
    agrees = all(answer[k] == (sorted(v) if k == "marked" else v) for k, v in expected.items())
    return "right" if agrees else "wrong"


def score_devices(path, decoder):
    """Return how often each experiment was right, wrong or not answered."""
    scores = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        run = json.loads(line)
        answer = decoder(run["experiment"], run["counts"], run["known"])
        scores.setdefault(run["experiment"], Counter())[grade(answer, run["expected"])] += 1
    return scores | {"all": sum(scores.values(), Counter())}


def random_counts(rng, width, shots, bias):
    """Independent bits, each 0 with probability 1/2 + bias."""
    ones = np.bitwise_count(np.arange(2**width))
    tallies = rng.multinomial(shots, (0.5 - bias) ** ones * (0.5 + bias) ** (width - ones))
    return {format(y, f"0{width}b"): int(tallies[y]) for y in np.flatnonzero(tallies)}


def score_noise(name, decoder, bias, trials):
    """Return how many sets of random counts got an answer, and how many were tried."""
    rng = np.random.default_rng(2718)
    answered = [
        decoder(name, random_counts(rng, width, shots, bias), known) is not None
        for kind, width, known in NOISE_PROBLEMS
        if kind == name
        for shots in SHOTS * trials
    ]
    return sum(answered), len(answered)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=Path, default=PUBLIC_RUNS)
    parser.add_argument("--trials", type=int, default=100, help="per problem and number of shots")
    options = parser.parse_args()

    if options.runs.is_file():
        ours, theirs = (score_devices(options.runs, d) for d in (our_answer, textbook_answer))
        print("| Experiment | Runs | Right | Wrong | Inconclusive |", end="")
        print(" Textbook right | Textbook wrong |\n" + "|---" * 7 + "|")
        for name, score in ours.items():
            cells = [score.total(), score["right"], score["wrong"], score["no answer"]]
            cells += [theirs[name]["right"], theirs[name]["wrong"]]
            print(f"| {name} | {' | '.join(map(str, cells))} |")
    else:
        print(f"There is no {options.runs}, so the devices' runs are not scored.")

    print("\n| Decoder | Sets of each kind | Conclusive, uniform | Conclusive, biased |", end="")
    print(" Textbook answers, uniform |\n" + "|---" * 5 + "|")
    for name in dict.fromkeys(problem[0] for problem in NOISE_PROBLEMS):
        trials = [(our_answer, 0), (our_answer, 0.03), (textbook_answer, 0)]
        scores = [score_noise(name, decoder, bias, options.trials) for decoder, bias in trials]
        shares = " | ".join(f"{answered / tried:.2%}" for answered, tried in scores)
        print(f"| {name} | {scores[0][1]:,} | {shares} |")


if __name__ == "__main__":
    main()
