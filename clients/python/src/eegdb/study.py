"""A warehouse, and the figures drawn from it."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from . import wire
from .to_mne import raw_of


@dataclass(frozen=True)
class Figure:
    """One of eegdb's figures. A notebook shows it."""

    svg: bytes = field(repr=False)
    pdf: bytes = field(repr=False)
    png: bytes = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg.decode()

    def _repr_png_(self) -> bytes:
        return self.png

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the figure. The name must end in .svg, .pdf or .png."""
        data = {".svg": self.svg, ".pdf": self.pdf, ".png": self.png}.get(Path(path).suffix.lower())
        if data is None:
            raise ValueError(f"{path} must end in .svg, .pdf or .png")
        Path(path).write_bytes(data)


@dataclass(frozen=True)
class Study:
    """A warehouse. Get one from eegdb.open.

    An answer that may mislead comes with a warning of the class Caveat, and a failure raises Error.
    """

    folder: str
    program: str

    def _ask(self, verb: str, text: str, values: Mapping[str, object]) -> wire.Answer:
        return wire.ask(self.program, self.folder, verb, text, values)

    def sql(self, text: str, /, *values: object, **named: object) -> pd.DataFrame:
        """Runs SQL, with eegdb's functions and canned queries, and returns its last result.

        The values are bound to ? or $1, $2 and so on, and the named ones to $name:

            study.sql("from swds where recording = $name and duration_s > $least", name="rat7", least=5)
        """
        return self._ask("sql", text, {**{str(i + 1): value for i, value in enumerate(values)}, **named}).frame()

    def query(self, name: str, /, **params: object) -> pd.DataFrame:
        """Answers a canned question; `eegdb query` lists them. None leaves a parameter at its default.

            study.query("swd_stats", by=["strain", "age_months"], sex="male")
        """
        return self._ask("query", name, _given(params)).frame()

    def table(self, name: str) -> pd.DataFrame:
        """Returns a whole table or view, such as "swds" or "measures"."""
        return self._ask("sql", "from query_table($name)", {"name": name}).frame()

    def samples(
        self, recording: str, channel: str | None = None, from_s: float | None = None, to_s: float | None = None
    ) -> pd.DataFrame:
        """Returns the columns time_s and value, in microvolts for a voltage. A gap has no rows.

        The channel is the primary one unless given, and may be a difference such as "Fr-Cb".
        """
        return self._ask("samples", recording, {"channel": channel, "from_s": from_s, "to_s": to_s}).frame()

    def plot(self, name: str, /, **params: object) -> Figure:
        """Draws a figure; `eegdb plot` lists them.

            study.plot("compare", metric="spindle_hz", by="strain").save("spindles.pdf")
        """
        answer = self._ask("plot", name, _given(params))
        return Figure(answer.file(), answer.file(), answer.file())

    def to_mne(
        self,
        recording: str,
        channels: Sequence[str] | None = None,
        source: str = "default",
        from_s: float = 0,
        to_s: float | None = None,
    ) -> Any:
        """Returns a recording as an mne.io.RawArray, in volts, with a source's events as its annotations.

        The channels are those of the primary one's rate unless given. Gaps are zeros under the annotation BAD_gap,
        and artefacts are BAD_artifact, so that MNE leaves both out.
        """
        return raw_of(self, recording, channels, source, from_s, to_s)


def _given(params: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in params.items() if value is not None}


def open(folder: str | os.PathLike[str] | None = None, program: str | os.PathLike[str] | None = None) -> Study:
    """Opens the warehouse in a folder, which is $EEGDB_WAREHOUSE or ./warehouse unless given.

    The program is $EEGDB_PROGRAM, or else eegdb on the PATH or in ~/go/bin.
    """
    path = Path(folder or os.environ.get("EEGDB_WAREHOUSE") or "warehouse").expanduser().resolve()
    if not (path / "warehouse.duckdb").is_file():
        raise wire.Error(f"there is no warehouse in {path}; `eegdb run RECORDINGS` makes one")
    named = program or os.environ.get("EEGDB_PROGRAM")
    found = shutil.which(named) if named else shutil.which("eegdb") or shutil.which(os.path.expanduser("~/go/bin/eegdb"))
    if found is None:
        raise wire.Error("the program eegdb was not found; run `go install ./cmd/eegdb`, or give program=")
    return Study(str(path), os.path.abspath(found))
