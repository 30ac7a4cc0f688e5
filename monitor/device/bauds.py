"""The speeds at which sketches talk, and the order in which to try them."""

USUAL_BAUDS = (9600, 14400, 19200, 28800, 38400, 57600, 74880, 115200, 230400, 250000)
# Ours first, then by how many published sketches use each.
_SEARCH = (115200, 9600, 57600, 230400, 38400, 19200, 250000, 74880, 14400, 28800)
_ROUNDS = 2


class BaudSearch:
    """With `given`, there is nothing to search. `first` is a speed that has worked before."""

    def __init__(self, given: int | None, first: int | None = None) -> None:
        self._order = [given] if given else sorted(_SEARCH, key=lambda baud: baud != first)
        self._steps = 0

    @property
    def baud(self) -> int:
        return self._order[self._steps % len(self._order)]

    @property
    def is_given(self) -> bool:
        return len(self._order) == 1

    @property
    def has_moved(self) -> bool:
        return self._steps > 0

    @property
    def is_exhausted(self) -> bool:
        return self.is_given or self._steps >= _ROUNDS * len(self._order)

    def advance(self) -> int:
        self._steps += 1
        return self.baud
