"""What a calibration goes by."""

from __future__ import annotations

from ...ant_siting.prepare.incidents import MINUTES_IN
from ...ant_siting.runtime import tr
from .declare import LINES, POINTS, POLYGONS, Parameter, advanced, choice, field, file_output, number, source, without
from .travel import travel_parameters

QUANTILES = {"median": 0.5, "p90": 0.9}


def calibration_parameters() -> list[Parameter]:
    return [
        source(
            "EXISTING",
            tr("Existing stations"),
            tr("Today's stations, as points or outlines."),
            [POINTS, POLYGONS],
            optional=False,
        ),
        *_incident_parameters(),
        source(
            "ROUTES",
            tr("Routes that are reached in time (if there are no incidents)"),
            tr("Lines that today's stations are known to reach within the standard, every metre of them."),
            [LINES],
        ),
        number(
            "STANDARD_MINUTES",
            tr("Response standard (minutes)"),
            tr("The time in which the routes are reached. With incidents, the time whose share in time is reported."),
            8.0,
        ),
        *without(travel_parameters(), "SPEED_FACTOR", "SITE_TO_ROAD", "FRICTION", "FRICTION_BAND", "FRICTION_CELL"),
        *advanced(
            field(
                "EXISTING_ID_FIELD",
                tr("Station name field"),
                tr("Names the stations, as STATION_FIELD does. Left empty, it is the field of the same name."),
                "EXISTING",
            )
        ),
        file_output(
            "REPORT",
            tr("Report"),
            tr("One HTML file that plots the fit and sets recorded times beside modelled ones."),
            tr("HTML files (*.html)"),
            create=True,
        ),
    ]


def _incident_parameters() -> list[Parameter]:
    return [
        source(
            "INCIDENTS",
            tr("Recorded incidents"),
            tr("A point for each urgent call, with the time of the first vehicle to arrive."),
            [POINTS],
        ),
        field(
            "TIME_FIELD",
            tr("Recorded time field"),
            tr("A number, or text such as 4:30. Set TIME_BASIS to what it counts: the response, or travel only."),
            "INCIDENTS",
        ),
        choice("TIME_UNIT", tr("Unit of the recorded times"), tr("Of TIME_FIELD and READY_FIELD."), list(MINUTES_IN)),
        field(
            "STATION_FIELD",
            tr("Responding station field"),
            tr("The station that the vehicle came from. Where it is empty, the nearest station is taken."),
            "INCIDENTS",
        ),
        field(
            "READY_FIELD",
            tr("Recorded readiness (turnout) field"),
            tr("The time from alarm to leaving. Its median is returned as READY_MINUTES, in place of the one given."),
            "INCIDENTS",
        ),
        choice(
            "FIT_TO",
            tr("Fit to"),
            tr("median gives the typical run. p90 gives the time that 9 runs in 10 keep, as standards are written."),
            list(QUANTILES),
        ),
    ]
