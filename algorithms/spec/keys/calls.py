"""The keys for calls: as they were recorded, and as they are simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from ....ant_siting.simulation.rules import MOST_DAYS, MOST_FACTOR, MOST_OUT_OF_SERVICE, Rules
from ...host import Input, Layer, Text
from ..tasks import EVERY, RECORDED, SIMULATING, Task
from .declare import choice, field, number, source, text
from .kinds import TABLE

_EXPORT = "INCIDENTS DEMAND"  # a calibration's export, or else the demand
# Any of these makes DEMAND a dispatch export, whose rows are vehicles and not calls.
EXPORT_KEYS = ("INCIDENT_ID_FIELD", "RECEIVED_FIELD", "DISPATCHED_FIELD", "CALL_SIGN_FIELD", "STATION_FIELD")
_export_field = partial(field, of=_EXPORT)
_care_field = partial(field, of="DEMAND", tasks=SIMULATING | Task.RANK)


@dataclass(frozen=True)
class RecordsSpec:
    """A dispatch export and its fields. In planning the export is the demand layer."""

    HEADING = "Dispatch records"
    TASKS = EVERY

    incidents: Input[Layer] = source(
        "INCIDENTS",
        "Recorded incidents",
        "A dispatch export as it is: a point for each call, or for each vehicle sent, with time stamps or a duration. "
        "A table with columns of coordinates will do, and so will NERIS's JSON.",
        [TABLE],  # any layer: beside a kind of geometry, QGIS would list no table
        tasks=RECORDED,
    )
    received_field: Text = _export_field(
        "RECEIVED_FIELD",
        "Time stamp: call received",
        "A response then counts call handling too; beside TIME_FIELD it only dates the call. A simulation can then "
        "replay the demand, or draw from it at its own hourly rates.",
    )
    dispatched_field: Text = _export_field(
        "DISPATCHED_FIELD",
        "Time stamp: dispatched",
        "When the crew was alarmed. Turnout and the busy time run from here.",
    )
    enroute_field: Text = _export_field(
        "ENROUTE_FIELD", "Time stamp: en route", "When the vehicle left. Travel runs from here."
    )
    arrived_field: Text = _export_field(
        "ARRIVED_FIELD",
        "Time stamp: arrived",
        "When the vehicle was on scene. A replay sets the recorded times beside the simulated ones.",
    )
    scene_field: Text = _care_field(
        "SCENE_FIELD",
        "Left scene, or minutes there",
        "The time stamp at which the vehicle left the scene, or its minutes on scene.",
    )
    handover_field: Text = _care_field(
        "HANDOVER_FIELD",
        "At hospital, or minutes there",
        "The time stamp at which it reached the hospital, or its minutes there. A row that has one carried a patient.",
    )
    cleared_field: Text = _export_field(
        "CLEARED_FIELD",
        "Time stamp: free again",
        "When the vehicle could take another call. A simulated run is busy for its recorded time.",
    )
    incident_id_field: Text = _export_field(
        "INCIDENT_ID_FIELD",
        "Incident number field",
        "Rows with one number are one call with several vehicles. Without it, those of one place and moment are.",
    )
    station_field: Text = _export_field(
        "STATION_FIELD",
        "Responding station field",
        "The station that the vehicle came from. Without it or a call sign, a calibration takes the nearest. "
        "A replay sets each station's recorded workload beside the simulated one.",
    )
    call_sign_field: Text = _export_field(
        "CALL_SIGN_FIELD",
        "Call sign field",
        "The vehicle, such as E3. Its station is the one in FLEET's column call_sign, or else the one whose number it "
        "carries, if its runs bear that out. Without FLEET, the fleet is then taken from the records.",
    )
    type_field: Text = _export_field(
        "CALL_TYPE_FIELD",
        "Type of vehicle field",
        "The type that went, or that a simulated call needs. Left empty, call signs show it: E3 is an engine.",
    )
    transport_field: Text = _care_field(
        "TRANSPORT_FIELD",
        "Patient carried field",
        "Yes and no, an outcome such as 'Transported', or the hospital's name. Left empty, HANDOVER_FIELD shows it.",
    )
    crew_field: Text = _export_field(
        "CALL_CREW_FIELD", "People on board field", "For a standard that counts people. Left empty, FLEET's or CREW."
    )
    date_field: Text = _export_field(
        "DATE_FIELD", "Date field", "The day of the first stamp, where the stamps are times of day."
    )
    time_zone: Text = text(
        "TIME_ZONE",
        "Time zone of the service",
        "Such as America/Chicago. Stamps in UTC or with an offset are put on this clock, and runs across a change of "
        "the clocks get their true length.",
    )
    time_field: Text = _export_field(
        "TIME_FIELD",
        "Recorded time field",
        "In place of stamps: a number, or text such as 4:30. From the alarm, or travel only: set TIME_BASIS.",
    )
    ready_field: Text = field(
        "READY_FIELD",
        "Recorded readiness (turnout) field",
        "The time from alarm to leaving. Its median is returned as READY_MINUTES, in place of the one given.",
        "INCIDENTS",
    )
    class_field: Text = field(
        "CALL_CLASS_FIELD",
        "Class of call field",
        "A call's priority or risk class, for CALL_CLASSES and STANDARDS_TABLE.",
        f"{_EXPORT} MATRIX",
    )
    classes: Text = text(
        "CALL_CLASSES",
        "Classes of call that count",
        "A list of those to plan for and report on. Left empty, all. Other calls still keep vehicles busy.",
    )
    time_unit: str = choice(
        "TIME_UNIT",
        "Unit of the recorded times",
        "Of TIME_FIELD and READY_FIELD, and of times on scene and at hospital that cannot be minutes.",
        {"minutes": "Minutes", "seconds": "Seconds", "hours": "Hours", "days": "Days, as spreadsheets keep durations"},
    )
    date_order: str = choice(
        "DATE_ORDER",
        "Order of day and month in the stamps",
        "Needed only where no date settles whether 03/04/2024 is in March or in April.",
        {
            "auto": "As the dates show",
            "day_first": "Day first: 03/04 is in April",
            "month_first": "Month first: 03/04 is in March",
            "year_first": "Year first: 24/03/04 is in March 2024",
        },
    )
    fit_to: str = choice(
        "FIT_TO",
        "Fit to",
        "For the four numbers only: median gives the typical run, and p90 the time that 9 runs in 10 keep.",
        {"median": "The typical run", "p90": "The time that 9 runs in 10 keep"},
        tasks=Task.CALIBRATE,
    )
    missing_stations: str = choice(
        "MISSING_STATIONS",
        "Stations that only the records show",
        "Calls may get quicker towards a place where EXISTING has no station. One that counts there earns no plan "
        "anything.",
        {
            "auto": "Count them, but stop if one is in doubt",
            "count": "Count them all",
            "none": "There are none: the layer is complete",
        },
        tasks=Task.CALIBRATE,
    )


@dataclass(frozen=True)
class CallsSpec:
    """The calls of a simulation, and how long they keep vehicles busy."""

    HEADING = "Calls and busy vehicles"
    TASKS = SIMULATING | Task.RANK

    arrivals: str = choice(
        "ARRIVALS",
        "Calls",
        "random: draw them from the demand by its weight. replay: take its rows as they came, by RECEIVED_FIELD.",
        {"random": "Drawn at random from the demand", "replay": "Replayed as they were recorded"},
    )
    per_hour: float | None = number(
        "CALLS_PER_HOUR",
        "Calls an hour",
        "The mean rate of random calls. Left empty, that of the records; given beside them, it scales theirs.",
        None,
    )
    growth: float = number(
        "GROWTH",
        "What if calls grow (factor)",
        "1.2 is a fifth more calls, of the same kinds and places. A replay gets them on top of its own.",
        1.0,
        most=MOST_FACTOR,
    )
    service_minutes: float | None = number(
        "SERVICE_MINUTES",
        "Mean busy time (minutes)",
        "From dispatch until free again, drawn from an exponential distribution. Recorded times come first.",
        None,
    )
    when_busy: str = choice(
        "WHEN_BUSY",
        "When no vehicle is free",
        "queue: the call waits its turn. lost: it goes to another service, and counts as late.",
        {"queue": "The call waits its turn", "lost": "The call goes to another service"},
    )
    service_from: str = choice(
        "SERVICE_FROM",
        "The busy time runs from",
        "dispatch: it includes the trip, however long that is. arrival: the simulated turnout and trip come on top, "
        "so that a vehicle from far away is busy for longer.",
        {"dispatch": "Dispatch", "arrival": "Arrival"},
    )
    out_of_service: float | None = replace(
        number(
            "OUT_OF_SERVICE",
            "Share of time out of service (0 to 0.9)",
            "Training, repairs and breaks: the share of its hours on duty in which a vehicle takes no call. Left "
            "empty, it is fitted to how often an export shows that the nearest vehicle went, or else 0.",
            None,
            most=MOST_OUT_OF_SERVICE,
        ),
        listed_default=0.0,
    )
    profile: Text = text(
        "CALL_PROFILE",
        "Calls by hour",
        "24 numbers for a day, or 168 for a week from Monday, in any unit. They shape CALLS_PER_HOUR.",
    )
    units_field: Text = field(
        "CALL_UNITS_FIELD",
        "Demand: vehicles needed",
        "How many vehicles a call here takes. The first to arrive decides whether it is in time.",
        "DEMAND",
    )
    days: float = number("DAYS", "Length of a random run (days)", "After a warm-up.", Rules.days, most=MOST_DAYS)
