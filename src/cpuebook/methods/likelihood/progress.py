"""Word of what is being fitted, once the wait has grown long."""

import sys
from time import monotonic

from cpuebook.console import say

QUIET_SECONDS = 3.0


class Progress:
    def __init__(self) -> None:
        self.due = monotonic() + QUIET_SECONDS

    def fitting(self, what: str) -> None:
        # A notebook has a stream of its own, and what it stores must not depend on the clock.
        if monotonic() > self.due and sys.stderr is sys.__stderr__:
            say(f"Fitting {what} ...")
            self.due = monotonic() + QUIET_SECONDS
