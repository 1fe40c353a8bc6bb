"""Alice and Bob after sifting. Each holds only their own bits, and hears only the transcript."""

from collections.abc import Generator

import numpy as np

from qtoolkit.analysis.keys.cascade import ParityTable, PassReport, Question, cascade
from qtoolkit.analysis.keys.hashing import random_parities
from qtoolkit.analysis.keys.transcript import (
    CONFIRMATION,
    RECONCILIATION,
    Bits,
    Positions,
    Transcript,
)


class Party:
    """The steps that Alice and Bob both take."""

    def __init__(self, bits: Bits, transcript: Transcript) -> None:
        self._bits = np.array(bits, dtype=np.uint8)
        self._transcript = transcript

    def __len__(self) -> int:
        return len(self._bits)

    def sacrifice(self, positions: Positions) -> Bits:
        """Announce some bits, which are then no use for the key."""
        sample = self._say("sample", self._bits[positions])
        self._bits = np.delete(self._bits, positions)
        return sample

    def key(self, subsets: Bits) -> Bits:
        """Amplify privacy: the key is the parities of public random subsets, never announced."""
        return random_parities(self._bits, subsets)

    def _say(self, topic: str, bits: Bits) -> Bits:
        return self._transcript.announce(type(self).__name__, topic, bits)


class Alice(Party):
    """Her bits are the reference. She announces every parity, and so every parity is counted."""

    _table: ParityTable | None = None

    def answer(self, question: Question) -> Bits:
        """Announce the parities of the blocks that Bob asks about."""
        self._table = self._table or ParityTable(self._bits)
        return self._say(RECONCILIATION, self._table.answer(question))

    def check_parities(self, subsets: Bits) -> Bits:
        """Announce random parities, for Bob to compare with his."""
        return self._say(CONFIRMATION, random_parities(self._bits, subsets))


class Bob(Party):
    """He corrects his bits to Alice's."""

    def reconcile(
        self, error_rate: float, rng: np.random.Generator
    ) -> Generator[Question, Bits, list[PassReport]]:
        """Yield questions for Alice, and correct errors from her answers."""
        return cascade(self._bits, error_rate, rng)

    def confirms(self, subsets: Bits, announced: Bits) -> bool:
        """Announce only whether his own parities match hers."""
        same = np.array_equal(random_parities(self._bits, subsets), announced)
        self._say("keys match", np.array([same], np.uint8))
        return same
