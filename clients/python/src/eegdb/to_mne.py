"""A recording and its events as MNE holds them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .wire import Error

if TYPE_CHECKING:
    from .study import Study

CHANNELS = """
    select channel, coalesce(unit, '') as unit, sample_rate_hz, channel = primary_channel as is_primary
    from channels join recordings using (recording) where recording = $1 order by channel_index"""

EVENTS = """
    select kind, channel, onset_s, duration_s from events
    where recording = $1 and (source = $2 or kind = 'artifact' and source = 'default')
        and onset_s < $4 and onset_s + duration_s >= $3
    order by onset_s, kind, channel"""


def raw_of(
    study: Study, recording: str, names: Sequence[str] | None, source: str, from_s: float, to_s: float | None
) -> Any:
    import mne

    stored = study.sql(CHANNELS, recording).set_index("channel")
    if stored.empty:
        raise Error(f"no recording named {recording!r} has a signal; the table channels lists those that do")
    if names is None:
        rate = stored.sort_values("is_primary").sample_rate_hz.iloc[-1]
        names = list(stored.index[stored.sample_rate_hz == rate])
    names = [names] if isinstance(names, str) else list(names)
    parts = [study.samples(recording, name, from_s, to_s) for name in names]
    # A difference such as Fr-Cb is like its first channel.
    like = stored.loc[[max((own for own in stored.index if name.startswith(own)), key=len) for name in names]]
    if like.sample_rate_hz.nunique() != 1 or any(part.empty for part in parts):
        raise Error("MNE needs channels of one sampling rate, and a stretch in which each has samples")
    rate, start = like.sample_rate_hz.iloc[0], min(part.time_s.iloc[0] for part in parts)
    data = np.full((len(names), round((max(part.time_s.iloc[-1] for part in parts) - start) * rate) + 1), np.nan)
    for row, part, unit in zip(data, parts, like.unit):
        row[np.rint((part.time_s - start) * rate).astype(int)] = part.value * (1e-6 if unit == "uV" else 1)
    edges = np.flatnonzero(np.diff(np.isnan(data).any(axis=0), prepend=False, append=False)).reshape(-1, 2) / rate
    kinds = [_type_of(name, unit) for name, unit in zip(names, like.unit)]
    raw = mne.io.RawArray(np.nan_to_num(data, copy=False), mne.create_info(names, rate, kinds), verbose=False)

    if source != "default" and study.sql("from events where source = $1 limit 1", source).empty:
        raise Error(f"there is no source {source!r} with events; `eegdb status` lists the sources")
    events = study.sql(EVENTS, recording, source, start, start + data.shape[1] / rate)
    events = events[events.channel.isna() | events.channel.isin(names)]
    annotations = mne.Annotations(
        np.array(events.onset_s - start),
        np.array(events.duration_s),
        ["BAD_artifact" if kind == "artifact" else kind for kind in events.kind],
        ch_names=[[channel] if channel else [] for channel in events.channel.fillna("")],
    )
    annotations.append(edges[:, 0], edges[:, 1] - edges[:, 0], "BAD_gap")
    return raw.set_annotations(annotations, emit_warning=False)


def _type_of(name: str, unit: str) -> str:
    if unit != "uV":
        return "misc"
    return next((kind for kind in ("emg", "ecg", "eog") if kind in name.lower()), "eeg")
