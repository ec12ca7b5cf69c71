"""Where a station's tables come from: files in its folder, or DataFrames given in their place."""

import glob
import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd

from pumpdiag import language
from pumpdiag.inputs.errors import InputError, nearest
from pumpdiag.language import _

MOST_BYTES = 1_000_000_000


def _check_size(size_bytes: int, name: str) -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(_("{file}: larger than {n:,.0f} MB. Split it by year.", file=name, n=MOST_BYTES / 1e6))


def read_bytes(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            raise InputError(_("{file}: this is a folder. Give the name of a file in it.", file=name))
        if not path.is_file():
            close = nearest(path.name, [p.name for p in path.parent.glob("*")], cutoff=0.7)
            hint = _('Did you mean "{word}"?', word=close[0]) if close else _("Check its name and its folder.")
            hint = hint if name.isprintable() else _("Write paths with / in place of the backslash.")
            raise InputError(_("{file}: no such file. {hint}", file=name, hint=hint))
        _check_size(path.stat().st_size, name)
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        message = _("{file}: cannot be read ({reason}). Close it in other programs.", file=name, reason=reason)
        raise InputError(message) from None


Content: TypeAlias = bytes | pd.DataFrame
Contents: TypeAlias = Content | dict[str, Content]  # one file, or several by their names
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".zip", ".gz")
Parsed = TypeVar("Parsed")


def is_scratch(name: str) -> bool:
    """What Excel, LibreOffice and macOS leave beside a file."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part not in (".", "..") for part in Path(name).parts)


def is_a_table(name: str) -> bool:
    return name.lower().endswith(TABLE_ENDINGS) and not is_scratch(name)


def _hash_of(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256(repr(list(frame.columns)).encode(errors="replace"))
    for column in (frame.index.to_series(), *(each for _name, each in frame.items())):
        is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
        digest.update(
            column.to_numpy().tobytes() if is_plain else repr(column.astype(str).tolist()).encode(errors="replace")
        )
    return digest.hexdigest()


@dataclass
class Folder:
    """It keeps the hash of each file that is read, and what was made of it."""

    path: Path
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    parsed: dict[str, tuple[object, dict[str, str]]] = field(default_factory=dict)

    def resolve(self, name: str) -> Path:
        return self.path / name.replace("\\", "/")

    def read(self, name: str) -> bytes:
        data = read_bytes(self.resolve(name), name)
        self.hashes[name] = hashlib.sha256(data).hexdigest()
        return data

    def matching(self, name: str) -> list[str]:
        """The files that a name stands for: itself, the tables in that folder, or those that fit that pattern."""
        path, written = self.resolve(name), name.replace("\\", "/")
        if os.path.isdir(path):  # noqa: PTH112 - unlike pathlib's, it takes any name
            names = [f"{written.rstrip('/')}/{each.name}" for each in path.iterdir() if is_a_table(each.name)]
        elif re.search(r"[*?[]", name) and not os.path.exists(path):  # noqa: PTH110
            found = glob.glob(written, root_dir=self.path, recursive=True)  # noqa: PTH207 - it may be absolute
            names = [Path(each).as_posix() for each in found if not is_scratch(each)]
        else:
            return [name]
        return sorted(each for each in names if self.resolve(each).is_file())

    def table(self, *names: str) -> dict[str, Content]:
        """The content of every file that these names stand for."""
        found: dict[str, Content] = {}
        for name in names:
            if name in self.frames:
                found[name], self.hashes[name] = self.frames[name], _hash_of(self.frames[name])
                continue
            files = self.matching(name)
            if not files:
                raise InputError(_("{file}: no table fits this name. Check the folder and the pattern.", file=name))
            if len(files) > 1:
                _check_size(sum(self.resolve(each).stat().st_size for each in files), name)
            found |= {each: self.read(each) for each in files}
        return found

    def once(self, earlier: "Folder", how: object, parse: Callable[[], Parsed]) -> Parsed:
        """What `parse` makes of its files. If an earlier station read them in the same way, they are not read again."""
        key = repr((how, language.current()))
        result, hashes = earlier.parsed.get(key, (None, None))
        if hashes is None or any(earlier.frames.get(name) is not self.frames.get(name) for name in hashes):
            before, self.hashes = self.hashes, {}
            try:
                result, hashes = parse(), self.hashes
            finally:
                self.hashes = before
        self.parsed[key] = result, hashes
        self.hashes.update(hashes)
        return cast(Parsed, result)
