"""Run by e2e/clients_test.go, with the package installed, in a folder that holds its warehouse and expected.json."""

import datetime
import json
import pathlib
import subprocess
import time
import warnings

import numpy as np
import pandas as pd
from scipy.signal import welch

import eegdb

want = json.loads(pathlib.Path("expected.json").read_text())
study = eegdb.open(want["warehouse"])
extract = subprocess.Popen(["eegdb", "-w", study.folder, "extract", "--only", "swds", "--as", "beside_python"])

compared = study.query("compare", metric="swds_per_hour", by=["diet"], min_animals=2, test="welch", channel=None)
assert compared.p_value[0] == want["p"], compared
assert study.sql("from compare(by := $by, min_animals := 2, test := 'welch')", by="diet").p_value[0] == want["p"]

samples = study.samples(want["recording"], "FrL", 1, 11)
assert np.allclose(samples.value.sum(), want["sum"]) and samples.time_s[0] == 1, samples

odd = ["NA", "", "007", "+/-", "it's \"x\"; $(ls) \\", "µ\nкрыса", None]
back = study.sql("select unnest($1::varchar[]) as text", odd).text
assert back.dtype == "string" and [None if x is pd.NA else x for x in back] == odd, back
assert study.sql("select count(*) as n from range(9) t(i) where i > ? or i in ?", 6.5, [1, 2.5, None]).n[0] == 3
typed = study.sql(
    """select * from (values (9007199254740993, 1, true, $when::timestamp, 1.5::double, [1.5::double, null], {'a': 1}),
    (null, null, null, null, null, null, null)) t(id, n, yes, moment, x, list, struct)""",
    when=datetime.datetime(2024, 3, 31, 2, 30, 0, 375000),
)
assert typed.id[0] == 9007199254740993 and typed.id.dtype == "Int64" and typed.n.dtype == "Int64", typed
assert typed.moment[0] == pd.Timestamp("2024-03-31 02:30:00.375") and typed.yes[0] and typed.list[0][0] == 1.5
assert typed.iloc[1].isna().all(), typed
assert study.table("swds").run_id.isin(study.table("runs").run_id).all() and study.sql("from swds limit 0").empty

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    study.query("swd_stats", by="strain", zero="diet")
assert caught[-1].category is eegdb.Caveat and "time zero" in str(caught[-1].message), caught
assert caught[-1].filename == __file__
try:
    study.query("swd_stats", by="colour")
    raise AssertionError("no error")
except eegdb.Error as error:
    assert "choose from" in str(error)

figure = study.plot("animal_values", by="diet")
figure.save("figure.pdf")
assert "<svg" in figure._repr_svg_() and pathlib.Path("figure.pdf").read_bytes().startswith(b"%PDF")

raw = study.to_mne(want["recording"], from_s=1)
assert np.allclose(raw.get_data("FrL")[0, :len(samples)] * 1e6, samples.value)
swds = study.sql("from swds where recording = ? and onset_s > 1 order by onset_s", want["recording"])
onsets = raw.annotations.onset[raw.annotations.description == "swd"]
assert len(swds) > 0 and np.allclose(onsets[-len(swds):] + 1, swds.onset_s, atol=1e-5), onsets

powers = study.sql(
    """select recording, channel, onset_s, onset_s + duration_s as end_s, sample_rate_hz as rate,
    band_power_of(recording, channel, onset_s, end_s, 6, 10) as power
    from swds join channels using (recording, channel) order by duration_s"""
)
for row in pd.concat([powers.head(3), powers.tail(3)]).itertuples():
    x = study.samples(row.recording, row.channel, row.onset_s, row.end_s).value
    hz, density = welch(x, row.rate, nperseg=min(len(x), round(2 * row.rate)))
    assert np.isclose(row.power, density[(hz >= 6) & (hz < 10)].sum() * hz[1], rtol=1e-9), row

start = time.time()
many = study.sql("select i, i / 7 as x, 'rat' || i % 50 as name, i::varchar as own, i % 2 = 0 from range(1000000) t(i)")
assert many.i.sum() == 499999500000 and many.own[999999] == "999999"
print(f"a million rows took {time.time() - start:.1f} s")
assert extract.wait() == 0 and len(study.sql("from runs where variant = 'beside_python'")) > 0
