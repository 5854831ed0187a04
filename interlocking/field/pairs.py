"""An input that two devices read, and on which both must agree."""


class Pair:
    """On only while both channels are on.

    Once they have differed for longer than the discrepancy time, it has no value until both have been off:
    agreeing on "on" does not show that a channel which was stuck on has come free.
    """

    def __init__(self, discrepancy_ms: int) -> None:
        self._discrepancy_s = discrepancy_ms / 1000
        self._differing_since: float | None = None
        self.discrepant = False

    def vote(self, first: bool | None, second: bool | None, now_s: float) -> bool | None:
        if first is None or second is None:
            self._differing_since = None
            return None
        if first == second:
            self._differing_since = None
            self.discrepant &= first
        elif self._differing_since is None:
            self._differing_since = now_s
        elif now_s - self._differing_since > self._discrepancy_s:
            self.discrepant = True
        return None if self.discrepant else first and second
