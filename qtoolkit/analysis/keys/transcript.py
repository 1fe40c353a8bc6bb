"""The public channel. Whatever tells of a party's bits passes here, and Eve reads every word."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Positions = NDArray[np.intp]
Content = TypeVar("Content", bound=NDArray[Any])

RECONCILIATION = "block parities"
CONFIRMATION = "check parities"


@dataclass(frozen=True)
class Announcement:
    """One public message."""

    speaker: str
    topic: str
    content: NDArray[Any]


@dataclass
class Transcript:
    """Everything said in public, in order."""

    announcements: list[Announcement] = field(default_factory=list)

    def announce(self, speaker: str, topic: str, content: Content) -> Content:
        """Record a message, and return the copy that the others hear."""
        heard = content.copy()
        heard.flags.writeable = False
        self.announcements.append(Announcement(speaker, topic, heard))
        return heard

    def disclosed(self, topic: str) -> int:
        """Return how many values have been announced on a topic."""
        return sum(item.content.size for item in self.announcements if item.topic == topic)


def bits_text(bits: Bits) -> str:
    """Write bits as a string, in their order."""
    return (bits + ord("0")).astype(np.uint8).tobytes().decode("ascii")
