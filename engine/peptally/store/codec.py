"""States as JSON beside Parquet tables, NumPy arrays and the user's own files. Never pickle.

Decoding follows the type annotations of the states, so stored data cannot name a class to build.
A field that is absent takes its default, so adding a field needs no migration.
Format 1 had no `simulated` mark on files: it knew an example by its name.
"""

import hashlib
import io
import math
import re
import types
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet

from peptally.analyses import state_type
from peptally.errors import PeptallyError
from peptally.io import limits, memory
from peptally.io.source import InputFile, Source
from peptally.result import BULKY, UNSTORED, State
from peptally.store.layout import FORMAT_VERSION, KEY_COLUMNS, PART_NAME, Known, damaged
from peptally.version import __version__


class Encoder:
    """Gathers `parts` by name as it encodes. Objects in `known` are not serialised again."""

    def __init__(self, known: Known | None = None, *, bulky: bool = True) -> None:
        self.parts: dict[str, Source] = {}
        self.known: Known = {}
        self._earlier = known or {}
        self._left_out = {*UNSTORED} if bulky else {*UNSTORED, *BULKY}
        self._file_names: dict[str, None] = {}

    def manifest(self, states: Mapping[str, State]) -> dict[str, Any]:
        encoded = {kind: self._encode(state) for kind, state in states.items()}
        return {
            "format": FORMAT_VERSION,
            "version": __version__,
            "files": list(self._file_names),
            "states": encoded,
        }

    def _encode(self, value: Any) -> Any:
        if isinstance(value, Source | InputFile):
            self._file_names[value.name] = None
        if isinstance(value, Source):
            return {"name": value.name, "part": self._part(value), "simulated": value.simulated}
        if isinstance(value, pd.DataFrame | np.ndarray):
            return {"part": self._part(value)}
        if is_dataclass(value):
            return {
                field.name: self._encode(getattr(value, field.name))
                for field in fields(value)
                if field.init and not self._left_out & field.metadata.keys()
            }
        if isinstance(value, Mapping):
            return {name: self._encode(item) for name, item in value.items()}
        if isinstance(value, frozenset):
            value = sorted(value)
        if isinstance(value, tuple | list):
            if set(map(type, value)) == {str}:  # thousands of accessions, at every save
                return list(value)
            return [self._encode(item) for item in value]
        if isinstance(value, np.generic):
            value = value.item()
        return repr(value) if isinstance(value, float) and not math.isfinite(value) else value

    def _part(self, value: Source | pd.DataFrame | np.ndarray[Any, Any]) -> str:
        if found := self.known.get(id(value)) or self._earlier.get(id(value)):
            name = found[1]
        else:
            part, extension = _serialised(value)
            name = f"{part.digest}.{extension}"
            self.parts[name] = part
        self.known[id(value)] = (value, name)
        return name


def _serialised(value: Source | pd.DataFrame | np.ndarray[Any, Any]) -> tuple[Source, str]:
    if isinstance(value, Source):
        return value, "input"
    buffer = io.BytesIO()
    if isinstance(value, pd.DataFrame):
        value.to_parquet(buffer)
        return Source("table", buffer.getvalue()), "parquet"
    np.save(buffer, value, allow_pickle=False)
    return Source("array", buffer.getvalue()), "npy"


class _UnknownField(Exception):
    """To leave it out could change the answer, so the whole is refused."""


class Decoder:
    """`fetch` gives a part's bytes, or an input's path. `what` names the thing being opened."""

    def __init__(self, what: str, fetch: Callable[[str], bytes | Path]) -> None:
        self.known: Known = {}
        self._what = what
        self._fetch = fetch
        self._loaded: dict[str, Any] = {}
        self._format, self._kind, self._size = FORMAT_VERSION, "", 0

    def states(self, manifest: Any) -> dict[str, State]:
        version = ""
        try:
            version = str(manifest["version"])[:20]
            self._format, stored = manifest["format"], manifest["states"]
            if self._format > FORMAT_VERSION:
                raise _UnknownField
            return {kind: self._state(kind, stored[kind]) for kind in stored}
        except MemoryError:
            raise
        except Exception as error:
            if isinstance(error, PeptallyError) and error.code in ("memory", "limit", "damaged"):
                raise
            # A later release may have new analyses and new choices too, within the same format.
            if isinstance(error, _UnknownField) or _numbers(version) > _numbers(__version__):
                raise PeptallyError(
                    f"{self._what} was saved by a newer Peptally ({version}); this is "
                    f"{__version__}. Update Peptally to open it.",
                    code="newer",
                ) from error
            raise damaged(self._what) from error

    def _state(self, kind: str, stored: Any) -> State:
        self._kind = kind
        state: State = self._decode(stored, state_type(kind))
        return state

    def _decode(self, value: Any, hint: Any) -> Any:
        origin, arguments = get_origin(hint) or hint, get_args(hint)
        if hasattr(origin, "__value__"):  # an alias, as NDArray is in newer NumPy
            return self._decode(value, origin.__value__)
        if origin in (Union, types.UnionType):
            choices = [choice for choice in arguments if choice is not type(None)]
            if value is None and len(choices) < len(arguments):
                return None
            return self._decode(value, type(value) if type(value) in choices else choices[0])
        if hint in (Source, InputFile) and self._format == 1:
            value = value | {"simulated": value["name"].startswith("simulated_")}
        if hint is Source:
            name, simulated = self._decode(value["name"], str), value.get("simulated") is True
            source = Source(name, self._part(value["part"]), simulated)
            self.known[id(source)] = (source, value["part"])
            return source
        if origin in (pd.DataFrame, np.ndarray):
            return _checked(self._part(value["part"]), origin)
        if isinstance(hint, type) and is_dataclass(hint):
            hints = get_type_hints(hint)
            if value.keys() - hints.keys():
                raise _UnknownField
            decoded = {name: self._decode(item, hints[name]) for name, item in value.items()}
            for name, item in decoded.items():
                wanted = KEY_COLUMNS.get((self._kind, name), set())
                if isinstance(item, pd.DataFrame) and not wanted <= set(item.columns):
                    raise damaged(self._what)
            return hint(**decoded)
        if isinstance(hint, type) and issubclass(hint, Enum):
            return hint(value)
        if origin is frozenset:
            return frozenset(self._decode(item, arguments[0]) for item in _checked(value, list))
        if origin in (dict, Mapping):
            return {name: self._decode(item, arguments[1]) for name, item in value.items()}
        if origin is tuple:
            _checked(value, list)
            each = arguments[:1] * len(value) if arguments[-1] is ... else arguments
            return tuple(self._decode(item, of) for item, of in zip(value, each, strict=True))
        if origin is Literal:
            return arguments[arguments.index(value)]
        if hint is float and (value in ("nan", "inf", "-inf") or type(value) is int):
            return value if type(value) is int else float(value)
        return _checked(value, hint)

    def _part(self, name: str) -> Any:
        if not PART_NAME.fullmatch(name):
            raise damaged(self._what)
        if name not in self._loaded:
            content = self._fetch(name)
            if isinstance(content, Path):
                self._loaded[name] = content
            else:
                self._loaded[name] = loaded = self._load(name, content)
                self.known[id(loaded)] = (loaded, name)
        return self._loaded[name]

    def _load(self, name: str, data: bytes) -> Any:
        if not name.startswith(hashlib.sha256(data).hexdigest()):
            raise damaged(self._what)
        if name.endswith(".npy"):
            self._claim(len(data))
            return np.load(io.BytesIO(data), allow_pickle=False)
        if name.endswith(".parquet"):
            shape = parquet.read_metadata(io.BytesIO(data))
            size = 8 * shape.num_rows * shape.num_columns
            limits.check_size(self._what, size, 2 * limits.table_bytes(), unpacked=True)
            groups = map(shape.row_group, range(shape.num_row_groups))
            self._claim(size + sum(group.total_byte_size for group in groups))
            return parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False).to_pandas()
        return data

    def _claim(self, size: int) -> None:
        self._size += size
        memory.claim(self._what, self._size + size)  # the part is held twice while it is read


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]+", version)[:3]]


def _checked(value: Any, expected: Any) -> Any:
    if not isinstance(value, expected):
        raise TypeError(f"{type(value)} where {expected} belongs")
    return value
