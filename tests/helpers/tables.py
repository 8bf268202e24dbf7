"""The sums that must hold between a run's output tables."""

import numpy as np
import pytest

from helpers.layers import rows
from helpers.running import TEMPORARY

TABLES = dict.fromkeys(("OUTPUT_STATIONS", "OUTPUT_DEMAND", "OUTPUT_DISTRICTS"), TEMPORARY)


def check_tables_add_up(results, kind, weight):
    """`kind` is the goal's class, and `weight` the demand's field. The districts must hold all demand once."""
    stations, demand, districts = (rows(results[key]) for key in TABLES)
    districts = [row for row in districts if row["total"]]
    summary, total = results.summary["demand"], sum(row[weight] for row in demand)
    assert sum(row["total"] for row in districts) == pytest.approx(total)
    assert sum(row["load_dem"] or 0 for row in stations) == pytest.approx(total)
    for when, share, mean, longest, minutes in (
        ("before", "old_share", "old_mean", "old_max", "old_min"),
        ("after", "share", "mean", "max", "minutes"),
    ):
        met = sum(row[weight] * row[share] for row in demand)
        assert sum(row["total"] * row[share] for row in districts) == pytest.approx(met)
        times = [
            (
                np.average([row[field] for row in table], weights=[row[size] for row in table]),
                max(row[most] for row in table if row[size]),
            )
            for table, field, most, size in ((districts, mean, longest, "total"), (demand, minutes, minutes, weight))
        ]
        assert times[0] == pytest.approx(times[1])
        assert summary[when] == pytest.approx(met if kind.is_share else times[0][kind.goal == "worst"])
    assert sum(row["met_dem"] or 0 for row in stations) == pytest.approx(met)
    assert f"{met / total:.1%}".replace(".0%", "") in results.log or met in (0, total)
