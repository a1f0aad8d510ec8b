"""Checks of arguments that several functions share."""

from numbers import Integral

from sim.errors import InputError


def whole_number(option: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{option} is {value!r}. Give a whole number, {least} or more.")
    return int(value)
