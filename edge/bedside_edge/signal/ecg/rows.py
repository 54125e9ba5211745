"""The peaks of many windows in one array, since a call to NumPy costs more than a minute's sums."""

import numpy as np

from bedside_proto.arrays import BoolArray, IntArray


class Rows:
    """Which window, or row, each item of an array belongs to. A row's items lie together."""

    def __init__(self, edges: IntArray) -> None:
        self.edges = edges  # row i has the items from edges[i] up to edges[i + 1]
        self.sizes = edges[1:] - edges[:-1]

    def of(self, items: IntArray) -> IntArray:
        return self.edges.searchsorted(items, "right") - 1

    def keeping(self, items: IntArray) -> "Rows":
        """The rows of an array that has only these items."""
        return Rows(items.searchsorted(self.edges))

    def count(self, marked: BoolArray, span: int = 1) -> IntArray:
        """The marks in each row. Mark i is about `span` items from i on, which must share a row."""
        places = marked.nonzero()[0]
        first, stop = self.edges[:-1], self.edges[1:] - (span - 1)
        return np.asarray(np.maximum(places.searchsorted(stop) - places.searchsorted(first), 0))
