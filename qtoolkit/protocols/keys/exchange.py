"""One exchange of signals, followed to its key or its abort, and what theory predicts for it."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qtoolkit.analysis.bell_test import LOCAL_WIN_RATE, BellTest
from qtoolkit.analysis.keys.bounds import entropy, lowest_s
from qtoolkit.analysis.keys.distillation import Distillation, Rules, distil
from qtoolkit.analysis.keys.parties import Alice, Bob
from qtoolkit.analysis.keys.transcript import Bits, Transcript
from qtoolkit.analysis.scores import Score
from qtoolkit.analysis.statistics import SIGNIFICANCE, wilson_interval
from qtoolkit.protocols.keys.line import Attack, Intercept
from qtoolkit.protocols.keys.scheme import Public, Scheme
from qtoolkit.protocols.keys.signals import ABSENT, Log, Signals


@dataclass(frozen=True)
class Exchange:
    """What came of a sequence of signals.

    Attributes:
        fraction: The share of the signals that Eve meant to attack.
        arrived: The signals that reached Bob, out of those sent.
        kept: Which signals survived sifting.
        eve_right: Her right guesses among the sifted bits, which only the narrator can count.
    """

    fraction: float
    signals: Signals
    arrived: Score
    kept: NDArray[np.bool_]
    bell_test: BellTest | None
    distilled: Distillation
    eve_right: Score

    @property
    def key_rate(self) -> float:
        return len(self.distilled.alice_key) / max(1, len(self.signals))


def exchange(
    scheme: Scheme,
    attack: Attack,
    fraction: float,
    signals: Signals,
    rules: Rules,
    rng: np.random.Generator,
) -> Exchange:
    """Sift the signals, test them, and distil a key. Parties meet only through the transcript."""
    transcript = Transcript()
    arrived = transcript.announce("Bob", "arrivals", signals.lost == 0)
    alice_bases = transcript.announce("Alice", "bases", signals.alice.bases)
    bob_says = transcript.announce("Bob", "sifting", scheme.bob_announces(signals.bob))
    kept = arrived & scheme.sift(alice_bases, bob_says)
    alice_bits, bob_bits = scheme.alice_bits(signals.alice), scheme.bob_bits(signals.bob)

    equal = []
    for alice_basis, bob_basis in scheme.bell_settings:
        rounds = arrived & (alice_bases == alice_basis) & (bob_says == bob_basis)
        hers = transcript.announce("Alice", "Bell test", alice_bits[rounds])
        equal.append(_agreement(hers, transcript.announce("Bob", "Bell test", bob_bits[rounds])))
    bell_test = BellTest(equal) if equal else None

    arrivals = Score(int(np.count_nonzero(arrived)), len(arrived))
    lost = arrivals.losses
    loss = wilson_interval(lost.wins, lost.trials, 1 - 2 * SIGNIFICANCE)[1] if lost.wins else 0
    s = lowest_s(bell_test.wins) if bell_test else None
    distilled = distil(
        Alice(alice_bits[kept], transcript),
        Bob(bob_bits[kept], transcript),
        transcript,
        rng,
        rules=rules,
        eve_share=lambda error_rate: scheme.eve_share(Public(error_rate, loss, s)),
        bell_test_failed=bell_test is not None and not bell_test.wins.beats(LOCAL_WIN_RATE),
    )
    guesses = eve_guesses(scheme, attack, signals.eve, alice_bases)
    eve_right = _agreement(guesses[kept], alice_bits[kept])
    return Exchange(fraction, signals, arrivals, kept, bell_test, distilled, eve_right)


def eve_guesses(scheme: Scheme, attack: Attack, log: Log, announced: Bits) -> Bits:
    """Guess the bit whose state is nearer to her result. For other signals she tosses a coin."""
    table = np.zeros((attack.choices, len(scheme.alice_angles), 2), np.uint8)
    for choice, basis, result in np.ndindex(table.shape):
        found = attack.angle(choice, scheme.probe_angle(basis)) + result * math.pi
        zero, one = (math.cos(found - scheme.state(bit, basis)) for bit in (0, 1))
        table[choice, basis, result] = (
            result if math.isclose(zero, one, abs_tol=1e-9) else one > zero
        )
    attacked = log.bases != ABSENT
    return np.where(attacked, table[log.bases * attacked, announced, log.results], log.coins)


def _agreement(first: Bits, second: Bits) -> Score:
    return Score(int(np.count_nonzero(first == second)), len(first))


@dataclass(frozen=True)
class Prediction:
    """The theory to draw beside an exchange. No verdict or key depends on it."""

    scheme: Scheme
    attack: Attack
    fraction: float
    channel_error: float
    loss: float

    def correlation(self, sent: float, measured: float) -> float:
        """Return Bob's mean ±1 result along `measured`, for a signal along `sent`."""
        untouched = (1 - self.fraction) * math.cos(sent - measured)
        attacked = self.fraction * self.attack.correlation(sent, measured)
        return (1 - 2 * self.channel_error) * (untouched + attacked)

    def first_circuit_mean(self) -> float:
        """Return Bob's mean ±1 result when every choice is the first, and Eve attacks if at all."""
        if self.scheme.entangled:
            return 0
        attack = self.attack
        first = Intercept(attack.angles[:1]) if isinstance(attack, Intercept) else attack
        fixed = replace(self, attack=first, fraction=math.ceil(self.fraction))
        return fixed.correlation(self.scheme.state(0, 0), self.scheme.bob_angles[0])

    def _sifted(self) -> tuple[float, float]:
        """Return the probability that an arriving signal is kept, and kept with a wrong bit."""
        scheme = self.scheme
        cases = [*product((0, 1), range(len(scheme.alice_angles)), range(len(scheme.bob_angles)))]
        rows = np.array([(*case, result) for case in cases for result in (0, 1)], np.uint8)
        bits, alice_bases, bob_bases, results = rows.T
        means = [self.correlation(scheme.state(b, i), scheme.bob_angles[j]) for b, i, j in cases]
        chances = np.ravel([(1 + mean, 1 - mean) for mean in means]) / (2 * len(cases))
        bob = Log(bob_bases, results, np.zeros_like(results))
        kept = scheme.sift(alice_bases, scheme.bob_announces(bob))
        return float(chances[kept].sum()), float(
            chances[kept & (scheme.bob_bits(bob) != bits)].sum()
        )

    @property
    def sifted_fraction(self) -> float:
        return self._sifted()[0]

    @property
    def error_rate(self) -> float:
        kept, wrong = self._sifted()
        return round(wrong / kept, 12) if kept else 0

    @property
    def s(self) -> float:
        alice, bob = self.scheme.alice_angles, self.scheme.bob_angles
        terms = [self.correlation(alice[i], bob[j]) for i, j in self.scheme.bell_settings]
        return sum(terms[:3]) - sum(terms[3:])

    def key_rate(self, rules: Rules) -> float:
        """Return the key bits per signal with endless signals and perfect reconciliation."""
        error_rate = self.error_rate
        eve = self.scheme.eve_share(Public(error_rate, self.loss, self.s))
        secret = 1 - eve - entropy(error_rate) if error_rate <= rules.threshold else 0
        return (1 - self.loss) * self.sifted_fraction * (1 - rules.sample) * max(0, secret)
