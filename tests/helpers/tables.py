"""The sums that must hold between a run's output tables."""

import numpy as np
import pytest

from helpers.layers import rows
from helpers.running import TEMPORARY

TABLES = dict.fromkeys(("OUTPUT_STATIONS", "OUTPUT_DEMAND", "OUTPUT_DISTRICTS"), TEMPORARY)


def check_tables_add_up(results, kind, weight, scatters):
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
        means = [
            np.average([row[field] for row in table], weights=[row[size] for row in table])
            for table, field, size in ((districts, mean, "total"), (demand, minutes, weight))
        ]
        slowest, maxima = max(row[minutes] for row in demand if row[weight]), {row[longest] for row in districts}
        assert means[0] == pytest.approx(means[1])
        assert maxima == {None} if scatters else max(maxima) == pytest.approx(slowest)
        assert summary[when] == pytest.approx(met if kind.is_share else slowest if kind.goal == "worst" else means[0])
    assert sum(row["met_dem"] or 0 for row in stations) == pytest.approx(met)
    assert f"{met / total:.1%}".replace(".0%", "") in results.log or met in (0, total)
