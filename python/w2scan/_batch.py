"""Between arrays of any leading shape and the flat frames that Node takes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._node import InputError, Values


class Batch:
    """Frames along an array's last axis. One frame alone is a batch of one.

    An empty batch travels as one frame of ones, which checks the options and shows each result's width and type.
    """

    def __init__(self, given: ArrayLike, usual_width: Callable[[], int]) -> None:
        array = np.asarray(given)
        # An empty list says nothing of its frames' length.
        self.array = array.reshape(0, usual_width()) if array.shape == (0,) else np.atleast_2d(array)
        self.shape, self.width = self.array.shape[:-1], self.array.shape[-1]
        self.frames = math.prod(self.shape)
        self.rows = self.frames or 1
        if self.width == 0:
            raise InputError(f"the frames of an array of shape {array.shape} are empty: its last axis is a frame")

    def pack(self, array: NDArray[Any], are_bits: bool = False) -> Values:
        return Values(array if self.frames else np.ones(array.shape[len(self.shape) :], array.dtype), are_bits)

    def spread(self, name: str, given: ArrayLike, *width: int) -> Values:
        """For each frame one value, or `width` of them, by NumPy's rules of broadcasting."""
        array = np.asarray(given)
        try:
            spread = np.broadcast_to(array, (*self.shape, *width))
        except ValueError:
            raise InputError(f"`{name}` has shape {array.shape}: give one that fits {(*self.shape, *width)}") from None
        return self.pack(spread)

    def unpack(self, flat: NDArray[Any]) -> NDArray[Any]:
        return flat[: flat.size if self.frames else 0].reshape(*self.shape, flat.size // self.rows)
