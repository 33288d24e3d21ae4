"""Solutions in the caller's own labels. The native side numbers vertices, cities and items from 1."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

#: The parts of a solution that hold values. Every other part holds objects, in lists or in lists of lists.
_VALUES = ("x", "values", "matrix")
_NAMES = "names"


class Labels:
    """The objects' labels, in order. Without any, a solution keeps a file's own numbers or names."""

    def __init__(self, labels: Sequence[Hashable] | None = None) -> None:
        self._labels = labels

    def names(self) -> list[str] | None:
        """What a drawing calls the objects."""
        return None if self._labels is None else [str(label) for label in self._labels]

    def decode(self, solution: Mapping[str, Any]) -> dict[str, Any]:
        """The native solution with labels for its numbers, and arrays for its values."""
        return {key: self._decode_part(key, part) for key, part in solution.items()}

    def _decode_part(self, key: str, part: Any) -> Any:
        if key in _VALUES:
            return np.array(part, dtype=None if key == "x" else float)
        if self._labels is None or key == _NAMES:
            return part
        if isinstance(part, list):
            return [self._decode_part(key, item) for item in part]
        return self._labels[part - 1]

    def encode(self, name: str, solution: Any) -> str:
        """The JSON of a solution, or of a bare vector of values. `name` is the argument's."""
        if not isinstance(solution, Mapping):
            solution = {"values": solution, "x": solution}
        if self._labels is not None:
            numbers = self._numbers()
            solution = {
                key: part if key in (*_VALUES, _NAMES) else [_numbered(name, item, numbers) for item in part]
                for key, part in solution.items()
            }
        return to_json(name, solution)

    def fixing(self, fix: Any, choices: int | None) -> Any:
        """The option `fix` with numbers for labels. If its values choose among classes or places, they count from 0."""
        if self._labels is None:
            return fix
        if not isinstance(fix, Mapping):
            raise ValueError("`fix` must be a dict")
        numbers = self._numbers()
        for label, value in fix.items():
            if label not in numbers:
                raise ValueError(f"`fix` holds {label!r}, which the problem does not have")
            if choices is not None and value not in range(choices):
                raise ValueError(f"`fix` gives {label!r} the value {value!r}, but it must be from 0 to {choices - 1}")
        return {numbers[label]: float(value) + (choices is not None) for label, value in fix.items()} or None

    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self._labels or (), start=1)}


def _numbered(name: str, item: Any, numbers: Mapping[Hashable, int]) -> Any:
    # A label may itself be a tuple, so labels are tried before lists.
    if isinstance(item, Hashable) and item in numbers:
        return numbers[item]
    if isinstance(item, Iterable) and not isinstance(item, str):
        return [_numbered(name, member, numbers) for member in item]
    raise ValueError(f"`{name}` holds {item!r}, which the problem does not have")


def to_json(name: str, value: Any) -> str:
    """JSON in which NumPy's arrays and numbers are lists and numbers."""

    def plain(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        return list(item)

    try:
        return json.dumps(value, default=plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"`{name}` must hold finite numbers: {error}") from None
