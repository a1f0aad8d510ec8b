"""Settings from a document, or one message with every cause and its fix."""

import difflib
import typing
from collections.abc import Iterable
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hardware.settings import SettingError, Settings
from sim.errors import InputError
from vdear.config.document import Document, KeyPath

S = TypeVar("S", bound=Settings)


def validate(kind: type[S], document: Document) -> S:
    try:
        return kind.model_validate(document.values, context=document)
    except ValidationError as error:
        problems = (_describe(kind, document, details) for details in error.errors())
        raise InputError("\n".join(dict.fromkeys(problems))) from None


def refusal(document: Document, error: SettingError) -> InputError:
    """For a check that needs more than one file."""
    return InputError(f"{document.place_of((error.key,))}: {error.key}: {error}")


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = list(known)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(choices)}."


def _describe(kind: type[Settings], document: Document, details: ErrorDetails) -> str:
    path: KeyPath = details["loc"]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        path, text = (*path, cause.key), str(cause)
    elif details["type"] == "extra_forbidden":
        text = f"unknown key. {suggestion(str(path[-1]), _section(kind, path[:-1]).model_fields)}"
    elif details["type"] == "missing":
        text = f"missing. Add it. {_meaning(kind, path)}"
    elif path == ("format_version",):
        text = f"{details['input']} is not a version that this vdear knows. Upgrade vdear."
    elif cause is not None:
        text = f"{str(cause).rstrip('.')}."
    else:
        demand = details["msg"].split(", unable to")[0].replace("Input should", "it should")
        given = "an empty value" if details["input"] is None else str(details["input"])[:60]
        text = f"{given} will not do; {demand[0].lower()}{demand[1:]}. {_meaning(kind, path)}"
    key = ".".join(map(str, path))
    return f"{document.place_of(path)}: {f'{key}: ' if key else ''}{text}".rstrip()


def _meaning(kind: type[Settings], path: KeyPath) -> str:
    field = _section(kind, path[:-1]).model_fields.get(str(path[-1])) if path else None
    return f"({' '.join(field.description.split())})" if field and field.description else ""


def _section(kind: type[BaseModel], path: KeyPath) -> type[BaseModel]:
    for key in path:
        if field := kind.model_fields.get(str(key)):
            kind = nested_settings(field.annotation) or kind
    return kind


def nested_settings(annotation: object) -> type[BaseModel] | None:
    """The section that a key holds, directly or in a list, mapping or option."""
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(nested_settings, typing.get_args(annotation))), None)
