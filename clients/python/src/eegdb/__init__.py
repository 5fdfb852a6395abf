"""Data frames, samples and figures from an eegdb warehouse.

    import eegdb

    study = eegdb.open("warehouse")
    study.query("compare", metric="swds_per_hour", by="strain")
    study.sql("from swds where recording = $name", name="rat7")
    study.samples("rat7", from_s=60, to_s=70)
    study.plot("swd_stats", by=["strain", "age_months"])

Each call runs the installed program eegdb, so nothing stays open between calls.
"""

from .study import Figure, Study, open
from .wire import Caveat, Error

__all__ = ["Caveat", "Error", "Figure", "Study", "open"]
