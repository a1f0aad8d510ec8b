"""Keys and values from YAML, with the place that each came from.

Scalars stay text until a key's type reads them. YAML's own guesses would make `5e-3` a string,
`010` eight and `no` a boolean.
"""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from sim.errors import InputError
from vdear.reading.text import read_text

KeyPath = tuple[str | int, ...]
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass
class Document:
    """`folder` is where relative paths start; `places` maps keys to "file:line" or an option."""

    name: str
    values: dict[str, Any]
    folder: Path = Path()
    places: dict[KeyPath, str] = field(default_factory=dict)
    overridden: frozenset[str] = frozenset()

    def place_of(self, path: KeyPath) -> str:
        while path and path not in self.places:
            path = path[:-1]
        return self.places.get(path, self.name)

    def section(self, key: str) -> "Document":
        values = self.values.get(key)
        if not isinstance(values, dict):
            raise InputError(f"{self.place_of((key,))}: {key} must hold keys and values.")
        places = {path[1:]: place for path, place in self.places.items() if path[0] == key}
        return Document(self.name, values, self.folder, places)

    def with_values(self, values: Mapping[str, object], option: str) -> "Document":
        """A copy with some keys set. Dots lead into sections, and text is read as YAML."""
        changed = copy.deepcopy(self)
        for key, value in values.items():
            place = f"{option} {key}={value}"
            path = changed._set(key, _plain(value, place), place)
            changed.places = {p: at for p, at in changed.places.items() if p[: len(path)] != path}
            changed.places[path] = place
            changed.overridden |= {str(path[0])}
        return changed

    def _set(self, key: str, value: object, place: str) -> KeyPath:
        holder: Any = self.values
        path: list[str | int] = []
        parts = key.split(".")
        for depth, part in enumerate(parts, 1):
            if isinstance(holder, list) and part.isdecimal() and int(part) < len(holder):
                path.append(int(part))
            elif isinstance(holder, dict):
                path.append(part)
                holder.setdefault(part, {})
            else:
                raise InputError(f"{place}: {'.'.join(parts[: depth - 1])} has no part {part!r}.")
            if depth == len(parts):
                holder[path[-1]] = value
            holder = holder[path[-1]]
        return tuple(path)


def read_document(path: Path) -> Document:
    places: dict[KeyPath, str] = {}
    values = parse_yaml(read_text(path), str(path), places)
    if not isinstance(values, dict):
        raise InputError(
            f"{path}: expected lines of 'key: value'. `vdear init` writes an example to start from."
        )
    return Document(str(path), values, path.parent, places)


def parse_yaml(text: str, name: str, places: dict[KeyPath, str]) -> object:
    try:
        node = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        raise InputError(
            f"{name}{f':{mark.line + 1}' if mark else ''}: not valid YAML ({problem}). Write "
            "'key: value', indent with spaces, and close every bracket and quote."
        ) from error
    return None if node is None else _convert(node, (), name, places)


def _convert(node: yaml.Node, path: KeyPath, name: str, places: dict[KeyPath, str]) -> object:
    if isinstance(node, yaml.ScalarNode):
        return None if node.style is None and node.value in _NULLS else node.value
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            places[(*path, index)] = f"{name}:{item.start_mark.line + 1}"
        return [_convert(item, (*path, i), name, places) for i, item in enumerate(node.value)]
    values: dict[str, object] = {}
    for key_node, value_node in node.value:
        key, place = key_node.value, f"{name}:{key_node.start_mark.line + 1}"
        if not isinstance(key, str):
            raise InputError(f"{place}: a key must be one word, not a list or a section.")
        if key in values:
            raise InputError(
                f"{place}: {key} is repeated; it was set at {places[(*path, key)]}. Remove one."
            )
        places[(*path, key)] = place
        values[key] = _convert(value_node, (*path, key), name, places)
    return values


def _plain(value: object, place: str) -> object:
    if isinstance(value, str) and (value.lstrip().startswith(("[", "{")) or value in _NULLS):
        return parse_yaml(value, place, {})
    return value.tolist() if hasattr(value, "tolist") else value
