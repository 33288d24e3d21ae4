"""The one way into the native solver."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from . import _native
from ._labels import Labels
from ._options import Log, flags, python_errors
from ._result import Origin, Result


class Call:
    """The options of one solve, checked. Its time limit runs from its making.

    `file` is read, unless `text` gives the content; then it only names the input in messages. `choices` is the
    number of classes or places that an object can be fixed to.
    """

    def __init__(
        self,
        file: str,
        options: Mapping[str, Any],
        text: str | None = None,
        labels: Sequence[Hashable] | None = None,
        choices: int | None = None,
    ) -> None:
        options = dict(options)
        self._labels = Labels(labels)
        self._log = Log(options.pop("verbose", False))
        if options.get("fix") is not None:
            options["fix"] = self._labels.fixing(options["fix"], choices)
        self._start = None
        if not isinstance(options.get("start"), str | os.PathLike):
            start = options.pop("start", None)
            solution = start.solution if isinstance(start, Result) else start
            self._start = None if solution is None else self._labels.encode("start", solution)
        with python_errors():
            self._native = _native.Call([*flags(options), "--", file], text, self._labels.names())

    def load(self) -> _native.Task:
        """Read the input and build its model."""
        with python_errors():
            return self._native.load(self._log)

    def solve(self, task: _native.Task | None = None) -> Result:
        """Solve the input, or this task in its place."""
        if task is None:
            task = self.load()
        with python_errors():
            solved = self._native.solve(task, self._start, self._log)
        return Result._from_origin(Origin(task, solved, self._labels))
