"""The outputs' field names in words, for the attribute table."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsMapLayer

from ...ant_siting.runtime import tr
from ..present.tables.table import Table
from .styles import Style


def with_aliases(key: str, table: Table, style: Style | None) -> Style:
    """The style, and an alias for each field. The user's own fields keep theirs."""
    words = _words() | _particular().get(key, {})
    aliases = [_alias(one.name, words) if isinstance(one.kind, type) else one.kind.alias() for one in table.columns]
    spellings = table.fields().names(), table.fields(shapefile=True).names()
    by_name = {name: alias for names in reversed(spellings) for name, alias in zip(names, aliases) if alias}

    def styled(layer: QgsMapLayer) -> None:
        for at, name in enumerate(layer.fields().names()):
            if name in by_name:
                layer.setFieldAlias(at, by_name[name])
        if style is not None and layer.isSpatial():
            style(layer)

    return styled


def _alias(name: str, words: Mapping[str, str]) -> str:
    """A name such as old_share or p90_low is told from its figure's."""
    start, _, ending = name.partition("_")
    starts = {
        "old": tr("{figure} today"),
        "rec": tr("{figure} in the records"),
        "log": tr("{figure}, logged in whole minutes"),
        "true": tr("{figure} in true times, estimated"),
    }
    endings = {"low": tr("{figure}, 95% low"), "high": tr("{figure}, 95% high")}
    if name in words:
        return words[name]
    if start in starts:
        return starts[start].format(figure=words[ending])
    return endings[ending].format(figure=words[start]) if ending in endings else _per_objective(start, ending)


def _per_objective(start: str, ending: str) -> str:
    """Such as loss_dem, or val_3."""
    text = {
        "loss": tr("Lost without it: {objective}"),
        "load": tr("Reached first: {objective}"),
        "met": tr("Reached first and in time: {objective}"),
        "lvl": tr("Level: {objective}"),
        "step": tr("Value, one phase at a time: {objective}"),
        "val": tr("Value: {objective}"),
    }.get(start, "")
    usual = {"dem": tr("demand"), "area": tr("land"), "route": tr("routes"), "fair": tr("fairness")}
    numbered = tr("objective {number}").format(number=ending)
    return text.format(objective=numbered if ending.isdigit() else usual.get(ending, ending))


def _particular() -> dict[str, dict[str, str]]:
    """Where a name means something else in one output."""
    return {
        "OUTPUT": {"rank": tr("Build order")},
        "OUTPUT_DISTRICTS": {"rank": tr("Rank (1 is the worst served)"), "total": tr("Demand")},
        "OUTPUT_BANDS": {"minutes": tr("Typical time up to (minutes)")},
        "OUTPUT_STANDARDS": {"minutes": tr("Within")},
        "OUTPUT_AREA_GAPS": {"minutes": tr("Target (minutes)")},
        "OUTPUT_ROUTE_GAPS": {"minutes": tr("Target (minutes)")},
        "OUTPUT_ALTERNATIVES": {"site": tr("In place of site")},
        "OUTPUT_CURVE": {"count": tr("New sites"), "gain": tr("Gain per site")},
        "OUTPUT_SCORECARD": {"met": tr("Is met")},
        "OUTPUT_RECORDS": {"minutes": tr("Target (minutes)")},
        "OUTPUT_CONCURRENCY": {"share": tr("Share of calls")},
        "OUTPUT_LATE": {
            "handling": tr("Late by call handling"),
            "turnout": tr("Late by turnout"),
            "away": tr("Late with the nearest away"),
            "distance": tr("Late by distance"),
        },
        "OUTPUT_DEMAND": {"hour": tr("Hours into the run"), "station": tr("The vehicle's station")},
        "OUTPUT_POSTS": {"station": tr("Post to fill next")},
        "OUTPUT_RUNS": {"mean": tr("The method's mean λ")},
    }


def _words() -> dict[str, str]:
    """Times have no unit here, as those of a travel table are in its own."""
    return {
        "access": tr("Access"),
        "after": tr("With the plan"),
        "all_busy": tr("Share with no vehicle free"),
        "answer": tr("Is the answer"),
        "at_hosp": tr("Share of time at hospital"),
        "available": tr("Chance of being available"),
        "away": tr("Share with the nearest away"),
        "before": tr("Today"),
        "best": tr("Is the best"),
        "bound": tr("Most that is possible"),
        "aid": tr("A neighbour's"),
        "aid_share": tr("Share in time thanks to aid"),
        "budget": tr("Budget"),
        "capital": tr("Capital"),
        "cost_gain": tr("Cost for each one more in time"),
        "cost_year": tr("Cost a year"),
        "own_share": tr("Share in time without aid"),
        "built": tr("Sites built"),
        "busy": tr("Busy share"),
        "calls": tr("Calls"),
        "capacity": tr("Capacity"),
        "cause": tr("Commonest cause"),
        "change": tr("Change"),
        "class": tr("Class of call"),
        "closed": tr("Stations closed"),
        "compromise": tr("Is the compromise"),
        "count": tr("Count"),
        "cover": tr("Share within reach"),
        "covered": tr("In time"),
        "crew": tr("Crew"),
        "cv_percent": tr("The method's variation (%)"),
        "demand_id": tr("Demand id"),
        "direction": tr("Direction"),
        "district": tr("District"),
        "few": tr("Has too few calls"),
        "expected": tr("Expected on calls to come"),
        "firmness": tr("Share of resamples with a site here"),
        "first": tr("First station"),
        "free": tr("Vehicles free"),
        "from_min": tr("From (minutes)"),
        "from_stn": tr("Share sent from a station"),
        "full_share": tr("Share with all vehicles in time"),
        "gain": tr("Gain on today"),
        "gain_high": tr("Gain, 95% high"),
        "gain_low": tr("Gain, 95% low"),
        "gained": tr("Demand newly in time"),
        "gains_most": tr("District that gains most"),
        "grouping": tr("Grouped by"),
        "hospital": tr("Hospital"),
        "hour": tr("Hour"),
        "iterations": tr("Iterations"),
        "kind": tr("Kind"),
        "km": tr("Length (km)"),
        "km2": tr("Area (km²)"),
        "kmh_back": tr("Speed backward (km/h)"),
        "kmh_fwd": tr("Speed forward (km/h)"),
        "lambda": tr("Overall level λ"),
        "late": tr("Late calls"),
        "later": tr("Demand reached later"),
        "leeway_km": tr("Could stand this far off (km)"),
        "level": tr("Level (0 to 1)"),
        "harms": tr("Standards that it lowers"),
        "loses_most": tr("District that loses most"),
        "loss": tr("Loss in λ"),
        "lost": tr("Demand no longer in time"),
        "max": tr("Longest time (empty where times scatter)"),
        "mean": tr("Mean time"),
        "median": tr("Median time"),
        "method": tr("Method"),
        "metres": tr("Length (m)"),
        "minutes": tr("Time"),
        "moved_from": tr("Station that moves here"),
        "moved_km": tr("Distance moved (km)"),
        "moved_to": tr("Moves to"),
        "name": tr("Name"),
        "nearest_km": tr("Nearest station (km)"),
        "net_gain": tr("Gain in all standards"),
        "net_high": tr("Gain in all standards, at most"),
        "net_low": tr("Gain in all standards, at least"),
        "new_sites": tr("New sites"),
        "next_worth": tr("Worth of one more vehicle"),
        "objective": tr("Objective"),
        "old_max": tr("Longest time today (empty where times scatter)"),
        "old_min": tr("Time today"),
        "old_unserv": tr("Unserved today"),
        "open": tr("Incidents already open"),
        "p90": tr("90th percentile"),
        "part": tr("Part of the response"),
        "phase": tr("Phase"),
        "phase_name": tr("Name of the phase"),
        "piece": tr("Connected piece"),
        "place": tr("Place"),
        "plan": tr("Plan"),
        "posts": tr("Posts that are filled"),
        "rank": tr("Rank"),
        "rec_min": tr("Time in the records"),
        "redundant": tr("Adds nothing"),
        "reliable": tr("Share with its own vehicle first"),
        "road": tr("Road's feature id"),
        "runs": tr("Runs"),
        "scored_by": tr("Scored by"),
        "second": tr("Second station"),
        "second_min": tr("Time of the second"),
        "seconds": tr("Seconds"),
        "seed": tr("Seed"),
        "searched": tr("Correction for later runs"),
        "share": tr("Share in time"),
        "shift": tr("Shift"),
        "site": tr("Site"),
        "site_id": tr("Site id in the table"),
        "slower": tr("Demand reached later"),
        "sooner": tr("Demand reached sooner"),
        "simulated": tr("Gain by simulation"),
        "site_cost": tr("Price of the site"),
        "spent": tr("Spent"),
        "standard": tr("Standard"),
        "standing": tr("New sites standing"),
        "station": tr("Station"),
        "status": tr("Status"),
        "target": tr("Target"),
        "title": tr("Option"),
        "total": tr("Total"),
        "turnout": tr("Turnout"),
        "type": tr("Type"),
        "unit": tr("Unit"),
        "units": tr("Vehicles"),
        "unserved": tr("Unserved"),
        "used": tr("Capacity used"),
        "vehicles": tr("Fleet"),
        "wait": tr("Mean wait for a vehicle"),
        "weight": tr("Weight"),
        "worth": tr("Worth of the vehicle"),
        "years": tr("Years"),
    }
