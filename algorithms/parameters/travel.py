"""How vehicles travel."""

from __future__ import annotations

from ...ant_siting.runtime import tr
from .declare import LINES, Parameter, advanced, choice, field, file, integer, number, raster, source, table, text


def chance_parameters() -> list[Parameter]:
    return [
        file(
            "CALIBRATION",
            tr("Calibration"),
            tr(
                "The file from 'Calibrate response times'. Demand then counts by its chance of being reached in time. "
                "It replaces READY_MINUTES, START_MINUTES, MINUTES_PER_KM and SPEED_FACTOR."
            ),
            tr("JSON files (*.json)"),
        ),
        *advanced(
            number(
                "SCATTER",
                tr("Scatter of the times (0 is none)"),
                tr(
                    "Without a calibration: the standard deviation of log time around the modelled time. "
                    "0.3 is a rule of thumb. At 0 every trip takes just its modelled time, which flatters."
                ),
                0.0,
                most=1,
            ),
            text(
                "HOURS",
                tr("Hours of the day to plan for"),
                tr("With a calibration: such as 7-19, or 22-6. Left empty, the whole day."),
            ),
        ),
    ]


def travel_parameters() -> list[Parameter]:
    return [
        source(
            "NETWORK",
            tr("Roads to travel on"),
            tr(
                "Vehicles drive along these lines, from the station to the demand. Lines join where they share a "
                "vertex. Without roads, vehicles travel in straight lines, also across water."
            ),
            [LINES],
        ),
        choice(
            "ROAD_PRESET",
            tr("Kind of road data"),
            tr(
                "Choose osm for raw OpenStreetMap lines: it reads classes, one-ways, speed limits and access, drops "
                "footways, and puts no site on a motorway, ramp, bridge or tunnel."
            ),
            ("none", "osm"),
        ),
        choice(
            "TIME_BASIS",
            tr("Times and targets count"),
            tr("response counts readiness and travel; travel counts travel only, as NFPA 1710's 4 minutes do."),
            ("response", "travel"),
        ),
        number(
            "READY_MINUTES",
            tr("Readiness time (minutes)"),
            tr("From the alarm until the vehicle leaves. It counts only if TIME_BASIS is response."),
            1.0,
        ),
        number(
            "MINUTES_PER_KM",
            tr("Travel time per straight km (minutes)"),
            tr(
                "The default is about 45 km/h as the crow flies; calibrateresponse finds your own. "
                "On roads it prices only the legs to and from the road."
            ),
            1.32,
        ),
        *advanced(
            number(
                "START_MINUTES",
                tr("Fixed part of each trip (minutes)"),
                tr("Pulling out, speeding up and stopping: a fit's intercept, or ISO's 0.65. It counts as travel."),
                0.0,
            ),
            *_direction_parameters(),
            *_speed_parameters(),
            *_joining_parameters(),
            *_friction_parameters(),
        ),
    ]


def _direction_parameters() -> list[Parameter]:
    return [
        field("DIRECTION_FIELD", tr("Direction field"), tr("The field of the roads that marks one-ways."), "NETWORK"),
        text(
            "VALUE_FORWARD",
            tr("Value for forward direction"),
            tr("Roads with this value are driven only the way that they are drawn."),
        ),
        text(
            "VALUE_BACKWARD",
            tr("Value for backward direction"),
            tr("Roads with this value are driven only against the way that they are drawn."),
        ),
        text("VALUE_BOTH", tr("Value for both directions"), tr("Roads with this value are driven both ways.")),
        choice(
            "DEFAULT_DIRECTION",
            tr("Default direction"),
            tr("For roads with none of those values. The osm preset follows OpenStreetMap's rules instead."),
            ("both", "forward", "backward"),
        ),
    ]


def _speed_parameters() -> list[Parameter]:
    return [
        field(
            "SPEED_FIELD",
            tr("Speed field (km/h)"),
            tr("Each road's speed; text such as '30 mph' is converted. Empty, 0 or less takes the default."),
            "NETWORK",
        ),
        field(
            "CLASS_FIELD",
            tr("Road class field"),
            tr("The field whose values CLASS_SPEEDS lists. With the osm preset it is highway unless given."),
            "NETWORK",
        ),
        table(
            "CLASS_SPEEDS",
            tr("Speed per road class (km/h)"),
            tr("A row for each class, used where SPEED_FIELD gives no speed. A class at 0 is never driven."),
            (tr("Class"), tr("Speed (km/h)")),
        ),
        number(
            "DEFAULT_SPEED",
            tr("Default speed (km/h)"),
            tr("For roads with no other speed. The osm preset takes a typical speed for the class instead."),
            50.0,
        ),
        number(
            "SPEED_FACTOR",
            tr("Factor on all road speeds"),
            tr("Vehicles seldom average the posted speed. calibrateresponse fits this factor to your incidents."),
            1.0,
        ),
    ]


def _joining_parameters() -> list[Parameter]:
    return [
        number(
            "TOLERANCE",
            tr("Topology tolerance (metres)"),
            tr("Vertices this close are joined, and so is a dead end this close to another road. Keep it to a few."),
            0.0,
        ),
        number(
            "MAX_OFFROAD",
            tr("Farthest demand from a road (metres)"),
            tr("Demand farther than this from a road is unreachable."),
            1000.0,
        ),
        number(
            "SITE_TO_ROAD",
            tr("Farthest grid site from a road (metres)"),
            tr("Without CANDIDATES, only grid cells whose centre is this close to a road can be sites."),
            100.0,
        ),
    ]


def _friction_parameters() -> list[Parameter]:
    return [
        raster(
            "FRICTION",
            tr("Friction surface (minutes per km)"),
            tr("Travel over this raster where there is no road data. No-data is a barrier."),
        ),
        integer("FRICTION_BAND", tr("Band of the friction surface"), tr("0 takes the first."), 0),
        number(
            "FRICTION_CELL",
            tr("Cell size of the friction surface (metres)"),
            tr("0 follows the raster's pixels. Larger cells route more quickly, but may lose thin barriers and roads."),
            0.0,
        ),
    ]
