"""The type of an array. A docstring says what its axes are."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
