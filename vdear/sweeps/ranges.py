"""The values of a swept key, from text such as `4:17`, `0:1:0.1` or `0,0.03`."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import cast

from sim.errors import InputError

MAX_TRIALS = 1_000_000
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[\]{}]*[\]}])")


def expand(key: str, values: object) -> list[object]:
    """Text is split and its ranges filled in. Anything else is one value, or a sequence."""
    listed: list[object]
    if not isinstance(values, str):
        several = isinstance(values, Iterable) and not isinstance(values, Mapping)
        listed = (
            list(islice(cast(Iterable[object], values), MAX_TRIALS + 1)) if several else [values]
        )
    elif mistaken := re.search(r"(?<![\d.])\d+,0\d+", values):
        raise InputError(
            f"--over {key}: {mistaken[0]} may be one number or two. Write decimals with a point."
        )
    else:
        parts = [part.strip() for part in _COMMA_OUTSIDE_BRACKETS.split(values) if part.strip()]
        listed = [value for part in parts for value in _range(key, part)]
    if not listed:
        raise InputError(f"--over {key} has no values. Write {key}=4:17 or {key}=0,0.03.")
    return listed


def _range(key: str, text: str) -> list[str]:
    if not re.fullmatch(r"[-+\d.eE\s]*(:[-+\d.eE\s]*)+", text):
        return [text]
    try:
        # Decimals keep 0:1:0.1 from drifting, and so from missing its end.
        first, last, step = ([Decimal(part) for part in text.split(":")] + [Decimal(1)])[:3]
        steps = (last - first) / step if text.count(":") < 3 else -1
    except (InvalidOperation, ArithmeticError):
        steps = -1
    if steps < 0:
        raise InputError(
            f"--over {key}={text} is not a range. Write FIRST:LAST or FIRST:LAST:STEP, with a "
            "step that leads from the first to the last."
        )
    if steps >= MAX_TRIALS:
        raise InputError(f"--over {key}={text} has over {MAX_TRIALS} values. Take a larger step.")
    if text.count(":") == 1 and steps % 1:
        raise InputError(f"--over {key}={text} needs a step. Write {key}={text}:STEP.")
    if 0 < steps < 1:
        raise InputError(
            f"--over {key}={text} steps past its end at once. The third number is the step, not "
            "the number of values."
        )
    return [f"{first + index * step:f}" for index in range(int(steps) + 1)]
