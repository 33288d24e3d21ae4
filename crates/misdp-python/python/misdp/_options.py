"""Keyword options as the command's flags, and its messages in Python's terms."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

#: The flags that take `yes` or `no`. Any other that is given a bool is a switch.
_YES_OR_NO = ("header",)
#: A flag as a message spells it, perhaps with the name of its value. A dash within a word or a path is none.
_FLAG = re.compile(r"""(?<![^\s`'(])(?:--([a-z][a-z-]*)|-(k)\b)(?: <[^>]*>)?""")


def flags(options: Mapping[str, Any]) -> list[str]:
    """`time_limit=5` as `--time-limit=5`. None leaves an option at its default."""
    words = []
    for name, value in options.items():
        flag = f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")
        if isinstance(value, bool | np.bool_):
            if name in _YES_OR_NO:
                words.append(f"{flag}={'yes' if value else 'no'}")
            elif value:
                words.append(flag)
        elif value is not None:
            words.append(f"{flag}={_word(value)}")
    return words


def _word(value: Any) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_word(item)}" for key, item in value.items())
    if isinstance(value, Iterable):
        return ",".join(_word(item) for item in value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _with_keywords(message: str) -> str:
    return _FLAG.sub(lambda flag: (flag[1] or flag[2]).replace("-", "_"), message)


@contextmanager
def python_errors() -> Iterator[None]:
    """Reword the native errors for bad input, so that they name keywords and not flags."""
    try:
        yield
    except ValueError as error:
        message = str(error)
        kind = TypeError if message.startswith("unexpected argument") else ValueError
        raise kind(_with_keywords(message)) from None


class Log:
    """Prints the log if asked to. Warnings go through the `warnings` module."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose

    def __call__(self, line: str, is_warning: bool) -> None:
        if is_warning:
            warn(_with_keywords(line))
        elif self._verbose:
            print(line, flush=True)


def warn(message: str) -> None:
    """Warn at the nearest caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
