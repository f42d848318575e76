"""Objects to place out of sample, read as rows of dissimilarities to the fixed objects."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from .sources import Features, Source
from .views import Array, Schema


class Incoming(ABC):
    """`k` objects. They are read a chunk at a time, so their rows are never all in memory."""

    k: int

    @abstractmethod
    def rows(self, view: int, chunk: slice) -> Array | None:
        """The chunk's dissimilarities to the fixed objects; None if the view was not observed."""

    @abstractmethod
    def describe(self, view: int | None, row: int) -> str:
        """How a message refers to an object, in one view or in all."""


class NewObjects(Incoming):
    """The argument of `transform`, after its labels have been matched."""

    def __init__(
        self,
        arrays: list[Array | None],
        labels: list[str] | None,
        schema: Schema,
        n: int,
        landmarks: Array | None,
        features: list[Array | None],
    ) -> None:
        self._arrays, self._labels, self._schema = arrays, labels, schema
        self._landmarks = landmarks
        self._fitted = [
            None if table is None else Features(table, name, landmarks, metric)
            for table, name, metric in zip(features, schema.names, schema.metrics, strict=True)
        ]
        given = [(view, array) for view, array in enumerate(arrays) if array is not None]
        if not given:
            raise ValueError("every view is None; give the new objects in at least one view")
        self.k = len(np.atleast_2d(given[0][1]))
        for view, array in given:
            table = features[view]
            widths = [n] if table is None else [table.shape[1]]
            widths += [len(landmarks)] if table is None and landmarks is not None else []
            if array.shape not in [(self.k, width) for width in widths]:
                raise ValueError(
                    f"view {schema.names[view]}: shape {array.shape} should be "
                    f"({self.k}, {widths[0]}): a row per new object and a column per "
                    + ("fitted object" if table is None else "feature")
                )

    def rows(self, view: int, chunk: slice) -> Array | None:
        array, fitted = self._arrays[view], self._fitted[view]
        if array is None:
            return None
        if fitted is not None:
            names = self._labels[chunk] if self._labels else np.arange(chunk.start, chunk.stop)
            return fitted.distances_from(Features(array[chunk], fitted.name, names, fitted.metric))
        if self._landmarks is not None and array.shape[1] > len(self._landmarks):
            return np.asarray(array[chunk, self._landmarks])
        return array[chunk]

    def describe(self, view: int | None, row: int) -> str:
        name = repr(self._labels[row]) if self._labels else row
        return f"{'' if view is None else f'view {self._schema.names[view]}: '}new object {name}"


class OtherObjects(Incoming):
    """Some objects of the views given to `fit`, against those of them that were fitted."""

    def __init__(self, sources: Sequence[Source], objects: Array, fixed: Array) -> None:
        self._sources, self._objects, self._fixed = sources, objects, fixed
        self.k = len(objects)

    def rows(self, view: int, chunk: slice) -> Array:
        return self._sources[view].block(self._objects[chunk], self._fixed)

    def describe(self, view: int | None, row: int) -> str:
        source = self._sources[view or 0]
        place = "" if view is None else f"view {source.name}: "
        return f"{place}object {source.object_name(self._objects[row])}"
