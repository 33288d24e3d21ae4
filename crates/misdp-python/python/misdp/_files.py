"""Solving and checking files."""

import json
import os
from dataclasses import dataclass
from typing import Any

from ._call import Call
from ._labels import Labels
from ._options import Log, python_errors
from ._result import Result

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Check:
    """The fields of `misdp check --json`. It is true if the solution or the proof is accepted."""

    accepted: bool
    objective: float | None
    #: Why it is rejected.
    reason: str | None
    #: The remaining fields: a solution's worst violations, or a proof's conclusion and bound.
    details: dict[str, Any]

    def __bool__(self) -> bool:
        return self.accepted


def solve(file: Path, **options: Any) -> Result:
    """Solve any file that the command reads. The solution keeps the file's own numbering or names.

    The options are the flags of `misdp solve`, as in `solve("graph.txt", problem="max-k-cut", k=3, time_limit=60)`.
    """
    return Call(_existing(file), options).solve()


def check(subject: Path | Result, *, solution: Any = None, proof: Path | None = None, **options: Any) -> Check:
    """Check a solution, or a proof in exact arithmetic, against a file or against the problem behind a result.

    `solution` is a solution file, a `Result`, a dict like `Result.solution`, or a model's values.
    The options say how to read the file, as for `solve`.
    """
    if (solution is None) == (proof is None):
        raise ValueError("give either `solution` or `proof`")
    if isinstance(subject, Result):
        if options:
            raise TypeError(f"unexpected argument '{next(iter(options))}': a result's problem is already read")
        task, _, labels = subject._require_origin()
    else:
        task, labels = Call(_existing(subject), options).load(), Labels()

    with python_errors():
        if proof is not None:
            verdict = task.check_proof(_existing(proof), Log(verbose=False))
        elif isinstance(solution, str | os.PathLike):
            verdict = task.check_solution(_existing(solution), None)
        else:
            verdict = task.check_solution("solution", _claim(solution, labels))
    fields = json.loads(verdict)
    del fields["version"]
    return Check(fields.pop("accepted"), fields.pop("objective"), fields.pop("reason"), fields)


def _claim(solution: Any, labels: Labels) -> str:
    """The text of a solution file. A result claims its objective too."""
    if not isinstance(solution, Result):
        return labels.encode("solution", solution)
    if solution.solution is None:
        raise ValueError(f"`solution` is a result without a solution: it is {solution.status}")
    encoded = labels.encode("solution", solution.solution)
    return f'{{"objective": {json.dumps(solution.objective)}, "solution": {encoded}}}'


def _existing(file: Path) -> str:
    """The path, after raising what `open` would for a file that is not there."""
    path = os.fsdecode(file)
    if path != "-":
        os.stat(path)
    return path
