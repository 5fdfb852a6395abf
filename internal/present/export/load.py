"""Loads this eegdb export with the types that dictionary.csv gives.

    from load import load_study
    study = load_study()            # or load_study(tables=["cohort", "swds"])
    study["swds"].merge(study["cohort"], on="recording")
"""

from __future__ import annotations

from pathlib import Path

import pandas as pd

FORMAT = "csv"
GUARDED = True  # text that a spreadsheet would run as a formula has an apostrophe in front
TYPES = {"BOOLEAN": "boolean", "INTEGER": "Int64", "BIGINT": "Int64", "FLOAT": "float32", "DOUBLE": "float64"}


def _read_csv(path: Path, types: dict[str, str]) -> pd.DataFrame:
    # Everything is read as text first, so that NA and 007 stay as they are and ids keep their digits.
    table = pd.read_csv(path, header=0, names=list(types), dtype="string", keep_default_na=False, na_values=[""])
    for name, kind in types.items():
        column = table[name]
        if kind == "TIMESTAMP":
            table[name] = pd.Series([pd.NaT if v is pd.NA else pd.Timestamp(v) for v in column], dtype="datetime64[ns]")
        elif kind in ("FLOAT", "DOUBLE"):
            table[name] = column.fillna("nan").astype(object).astype(TYPES[kind])
        elif kind in TYPES:
            values = [v if v is pd.NA else v == "true" if kind == "BOOLEAN" else int(v) for v in column]
            table[name] = pd.array(values, dtype=TYPES[kind])
        elif GUARDED:
            table[name] = column.str.replace(r"^'(?='*[=+\-@\t\r])", "", regex=True)
    return table


def _read_columnar(path: Path) -> pd.DataFrame:
    import pyarrow as pa
    from pyarrow import feather, parquet

    table = (parquet if path.suffix == ".parquet" else feather).read_table(str(path))
    # Left to itself, pandas makes doubles of integers that have missing values, and ids lose digits.
    types = {pa.int32(): pd.Int64Dtype(), pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype(), pa.string(): pd.StringDtype()}
    return table.to_pandas(types_mapper=types.get)


def load_study(folder: str | Path = Path(__file__).parent, tables: list[str] | None = None) -> dict[str, pd.DataFrame]:
    """Returns the tables by name. Parquet and Arrow files need pyarrow."""
    folder = Path(folder)
    dictionary = _read_csv(folder / "dictionary.csv", dict.fromkeys(["table", "column", "type", "description", "row_is"], "VARCHAR"))
    study = {}
    for name in tables or dictionary["table"].unique():
        path, columns = folder / f"{name}.{FORMAT}", dictionary[dictionary["table"] == name]
        if FORMAT != "csv":
            study[name] = _read_columnar(path)
        else:
            study[name] = _read_csv(path, dict(zip(columns["column"], columns["type"])))
    return study
