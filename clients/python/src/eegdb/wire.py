"""One request to the program, and its answer."""

from __future__ import annotations

import datetime
import logging
import subprocess
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

VERSION = "eegdb-wire-1"
MISSING = -(2**31)


class Error(Exception):
    """What eegdb says when it cannot answer."""


class Caveat(UserWarning):
    """Why an answer may mislead, and what to do about it."""


def _fields(value: object) -> Iterator[str]:
    if value is None or value is pd.NA or value is pd.NaT:
        yield from ("null", "")
    elif isinstance(value, str):
        yield from ("text", value)
    elif isinstance(value, (bool, np.bool_)):
        yield from ("boolean", str(bool(value)))
    elif isinstance(value, (int, np.integer)):
        yield from ("integer", str(int(value)))
    elif isinstance(value, (float, np.floating)):
        yield from ("double", repr(float(value)))
    elif isinstance(value, (datetime.date, np.datetime64)):
        yield from ("timestamp", pd.Timestamp(value).strftime("%Y-%m-%d %H:%M:%S.%f"))
    elif isinstance(value, datetime.time):
        yield from ("text", value.isoformat())
    elif isinstance(value, datetime.timedelta):
        yield from ("double", repr(value.total_seconds()))
    elif isinstance(value, Iterable) and not isinstance(value, (bytes, Mapping)):
        items = list(value)
        yield from ("list", str(len(items)))
        for item in items:
            yield from _fields(item)
    else:
        raise TypeError(f"eegdb takes text, numbers, times and lists of them, not a {type(value).__name__}")


def ask(program: str, warehouse: str, verb: str, text: str, values: Mapping[str, object]) -> Answer:
    """Runs the program, and passes its messages on."""
    fields = [VERSION, warehouse, verb, text]
    for name, value in values.items():
        fields += [name, *_fields(value)]
    if any("\0" in field for field in fields):
        raise ValueError("text for eegdb cannot hold a NUL character")
    request = "".join(field + "\0" for field in fields).encode()
    done = subprocess.run([program, "client"], input=request, capture_output=True, check=False)
    if done.returncode != 0:
        raise Error(done.stderr.decode(errors="replace").strip().removeprefix("eegdb: ") or "eegdb was stopped")
    answer = Answer(done.stdout)
    if not done.stdout.startswith(VERSION.encode()) or answer.text() != VERSION:
        raise Error(f"{program} is not the eegdb that this package belongs to; install both from one release")
    for message in answer.texts():
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: "), Caveat, stacklevel=4)
        else:
            logging.getLogger("eegdb").warning(message)
    return answer


class Answer:
    """Reads the program's output from front to back."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def _array(self, dtype: str, count: int) -> Any:
        values = np.frombuffer(self._data, dtype, count, self._at)
        self._at += values.nbytes
        return values

    def _integer(self) -> int:
        return int(self._array("<i4", 1)[0])

    def _doubles(self, count: int) -> Any:
        values = self._array("<f8", count).copy()
        # The missing value is a signalling NaN, of which NumPy would warn in every sum.
        values[np.isnan(values)] = np.nan
        return values

    def text(self) -> str:
        end = self._data.index(0, self._at)
        text, self._at = self._data[self._at:end].decode(errors="replace"), end + 1
        return text

    def texts(self) -> list[str]:
        count = self._integer()
        size = int(self._array("<f8", 1)[0])
        return bytes(self._array("u1", size)).decode(errors="replace").split("\0")[:count]

    def file(self) -> bytes:
        return bytes(self._array("u1", self._integer()))

    def frame(self) -> pd.DataFrame:
        rows = self._integer()
        return pd.DataFrame({name: self._column(rows) for name in self.texts()}, copy=False)

    def _column(self, rows: int) -> Any:
        kind = self.text()
        if kind in ("text", "digits"):
            return self._words(rows, kind == "digits")
        if kind in ("boolean", "doubles"):
            codes = self._array("<i4", rows)
            if kind == "boolean":
                return pd.arrays.BooleanArray(codes == 1, codes == MISSING)
            return pd.Series([None if length == MISSING else self._doubles(length) for length in codes], dtype=object)
        values = self._doubles(rows)
        if kind == "double":
            return values
        missing = np.isnan(values)
        whole = np.where(missing, 0, values).astype("int64")
        if kind == "whole":
            return pd.arrays.IntegerArray(whole, missing)
        return np.where(missing, np.datetime64("NaT"), whole.astype("datetime64[us]"))

    def _words(self, rows: int, are_digits: bool) -> Any:
        texts = self.texts()
        places = np.maximum(self._array("<i4", rows), 0) - 1
        if not are_digits:
            return pd.array(texts, dtype="string").take(places, allow_fill=True)
        numbers = [int(text) for text in texts]
        for dtype in ("int64", "uint64"):
            if np.iinfo(dtype).min <= min(numbers) and max(numbers) <= np.iinfo(dtype).max:
                return pd.arrays.IntegerArray(np.array(numbers, dtype)[places], places < 0)
        return np.array([*numbers, None], dtype=object)[places]
