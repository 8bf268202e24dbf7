"""What each tool writes and returns. A key that means another table in another tool has a row for each."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProcessingOutputBoolean as Boolean
from qgis.core import QgsProcessingOutputNumber as Number
from qgis.core import QgsProcessingOutputString as String

from ..tasks import EVERY, MAPPING, ONE_PLAN, PLANNING, SCORING, SIMULATING, SITING, Task
from .declare import Returned, file_output, raster_output, sink
from .kinds import ANY_GEOMETRY, LINES, POINTS, POLYGONS

_SITES = (
    "The sites to build, with their rank in the build order, the distance to the nearest other station, what each "
    "objective would lose without them, and which station moves there."
)
_STATIONS = "Every station, old and new: whether it stays, moves or closes, its load, and what closing it would lose."
_main = partial(sink, kind=POINTS, optional=False)  # the layer that a tool always makes
_usual_table = partial(sink, create=True)  # one that the dialog makes unasked

DESTINATIONS = (
    file_output(
        "OUTPUT_CALIBRATION",
        "Calibration",
        "A small file for CALIBRATION in the other algorithms. It holds what was learnt, and no incident.",
        "JSON files (*.json)",
        create=True,
        tasks=Task.CALIBRATE,
    ),
    sink(
        "OUTPUT_RECORDS",
        "The records' own figures",
        "The median and 90th percentile of each part of a response: in all, and by station, district and hour.",
        tasks=Task.CALIBRATE,
    ),
    _usual_table(
        "OUTPUT_RECORDS",
        "The records' own figures",
        "The count, 90th percentile and share in time of each part of a response and each standard: in all, and by "
        "class, type, zone, station, district, year, month, weekday and hour.",
        tasks=Task.REVIEW,
    ),
    sink(
        "OUTPUT_LATE",
        "Late calls",
        "Squares with their calls, how many were late, and the commonest cause. A square may hold a single call.",
        POLYGONS,
        create=True,
        tasks=Task.REVIEW,
    ),
    sink(
        "OUTPUT_STATIONS",
        "All stations",
        "Every station with the calls in its first-due area, their share in time, and how often its own came first.",
        POINTS,
        create=True,
        tasks=Task.REVIEW,
    ),
    _usual_table(
        "OUTPUT_SCORECARD",
        "Scorecard",
        "A row per standard: its share in time, and whether it is met.",
        tasks=Task.REVIEW,
    ),
    sink(
        "OUTPUT_VEHICLES",
        "Utilisation",
        "A row per vehicle: its runs, and its share of the days recorded from dispatch until free.",
        tasks=Task.REVIEW,
    ),
    sink(
        "OUTPUT_FLEET",
        "Fleet in the records",
        "Each vehicle with its station, its type and the hours that it is seen to run. Correct it, and give it as "
        "FLEET.",
        POINTS,
        tasks=Task.REVIEW,
    ),
    sink(
        "OUTPUT_CONCURRENCY",
        "Calls that overlap",
        "The calls by how many incidents were already open when they came.",
        tasks=Task.REVIEW,
    ),
    _main("OUTPUT", "New sites", _SITES, tasks=SITING | Task.COUNT | Task.COMPARE),
    sink("OUTPUT", "New sites", _SITES, POINTS, create=True, tasks=Task.EVALUATE),
    _main(
        "OUTPUT",
        "Options",
        "A scenario layer with each option's rows, for the what-if panel and as PROPOSED of other algorithms.",
        tasks=Task.RANK,
    ),
    _main(
        "OUTPUT",
        "Sites of all plans",
        "The new sites of every plan, told apart by the field plan. The compromise shows first.",
        tasks=Task.TRADE_OFF,
    ),
    _main(
        "OUTPUT",
        "New sites by phase",
        "The sites to build, numbered in build order, each with its phase.",
        tasks=Task.PHASE,
    ),
    _main(
        "OUTPUT",
        "Stations with their vehicles",
        "Today's and the new stations: their vehicles, how busy those are, and what one more or less is worth.",
        tasks=Task.PLACE,
    ),
    sink(
        "OUTPUT_FLEET",
        "Vehicles",
        "A point for each vehicle that is kept, added or removed, with its type, its shift and its worth.",
        POINTS,
        tasks=Task.PLACE,
    ),
    _usual_table(
        "OUTPUT_CURVE",
        "Gain against count",
        "A row per number of new sites: the share reached, the gain per site, and the most that is possible.",
        tasks=Task.COUNT,
    ),
    _usual_table(
        "OUTPUT_PHASES",
        "Phases",
        "A row per phase: what is built, its cost, and each objective's value, also with one phase at a time.",
        tasks=Task.PHASE,
    ),
    _usual_table(
        "OUTPUT_RUNS",
        "Runs",
        "A row per method and seed with its λ, and the method's mean and coefficient of variation.",
        tasks=Task.COMPARE,
    ),
    _usual_table(
        "SUMMARY",
        "Summary",
        "A row per objective: its total, its value before and after, and its level from 0 to 1.",
        tasks=SCORING,
    ),
    _usual_table(
        "SUMMARY",
        "Summary",
        "A row per plan, standard and class: its shares, its times and its gain on today, with intervals.",
        tasks=SIMULATING,
    ),
    _usual_table(
        "OUTPUT_PLANS",
        "Ranked options",
        "A row per option: its kind and rank, its gain in all standards, its cost, and who gains and loses.",
        tasks=Task.RANK,
    ),
    _usual_table(
        "OUTPUT_PLANS",
        "Plans",
        "A row per plan: what it changes, its share in time, and how much demand gains and loses, and where.",
        tasks=Task.EVALUATE,
    ),
    _usual_table(
        "OUTPUT_PLANS",
        "Plans",
        "A row per plan: whether it is the compromise, its λ, and each objective's level and value.",
        tasks=Task.TRADE_OFF,
    ),
    sink(
        "OUTPUT_SCORECARD",
        "Scorecard",
        "A row per standard and plan: its share in time, and whether it is met.",
        tasks=PLANNING,
    ),
    file_output(
        "REPORT",
        "Report",
        "One HTML file with the finding, charts, tables and all that is needed to repeat the run.",
        "HTML files (*.html)",
        create=True,
        tasks=EVERY,
    ),
    file_output(
        "OUTPUT_PDF", "Paper (PDF)", "The report as a paper for the council.", "PDF files (*.pdf)", tasks=EVERY
    ),
    file_output(
        "OUTPUT_DOCUMENT",
        "Paper to edit (ODT)",
        "The same paper for Word or LibreOffice.",
        "OpenDocument text (*.odt)",
        tasks=EVERY,
    ),
    sink("OUTPUT_STATIONS", "All stations", _STATIONS, POINTS, create=True, tasks=ONE_PLAN & ~Task.SITE_BY_TABLE),
    sink("OUTPUT_STATIONS", "All stations", _STATIONS, tasks=Task.SITE_BY_TABLE),
    sink("OUTPUT_STATIONS", "All stations", _STATIONS, POINTS, tasks=Task.RANK),
    sink(
        "OUTPUT_STATIONS",
        "All stations",
        "Every station with its vehicles, the calls that it answers in a run, and how busy its vehicles are.",
        POINTS,
        create=True,
        tasks=Task.SIMULATE,
    ),
    sink(
        "OUTPUT_BANDS",
        "Response time bands",
        "Smooth polygons of the land that the plan reaches within each of REPORT_MINUTES.",
        POLYGONS,
        tasks=MAPPING,
    ),
    raster_output(
        "OUTPUT_TIME_BEFORE",
        "Response time before (minutes)",
        "Minutes from the nearest of today's stations, on the demand grid. No-data is unreachable.",
        tasks=MAPPING,
    ),
    raster_output(
        "OUTPUT_TIME_AFTER",
        "Response time after (minutes)",
        "Minutes from the nearest station of the plan, on the demand grid. No-data is unreachable.",
        tasks=MAPPING,
    ),
    raster_output(
        "OUTPUT_CHANCE",
        "Chance of arriving in time",
        "From 0 to 1, under the plan. Without a calibration or scatter it is either 0 or 1.",
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_TIES",
        "Ties to the roads",
        "With NETWORK: a line from each station, new site and demand point to where it joins the roads.",
        LINES,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_ROADS",
        "Roads as understood",
        "With NETWORK: each road's speeds, direction, connected piece and arrival time.",
        LINES,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_AREA_GAPS",
        "Gaps in the land",
        "Land that stays outside its target, that is newly in time, and that no longer is.",
        POLYGONS,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_ROUTE_GAPS",
        "Gaps in the routes",
        "Routes that stay outside their target, that are newly in time, and that no longer are.",
        LINES,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_FIRST_DUE",
        "First-due areas",
        "The land that each station of the plan reaches before any other, with the station's load.",
        POLYGONS,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_DEMAND",
        "Demand with its response",
        "The demand features with their first and second station, minutes, and whether they are in time.",
        ANY_GEOMETRY,
        tasks=MAPPING,
    ),
    sink(
        "OUTPUT_DISTRICTS",
        "Districts with their figures",
        "Each of DISTRICTS with its share in time and its response times, before and after, ranked worst first.",
        POLYGONS,
        tasks=MAPPING | SIMULATING,
    ),
    sink("OUTPUT_HOURS", "Figures by hour", "The summary's figures for each hour of the day.", tasks=SIMULATING),
    sink(
        "OUTPUT_POSTS",
        "Posts to fill first",
        "For the control room: a row for each number of free vehicles, with the stations that should then have one.",
        POINTS,
        tasks=SIMULATING,
    ),
    sink(
        "OUTPUT_DEMAND",
        "Calls with their response",
        "Each call of the first run, with its class, its minutes, where its vehicle came from, and its hospital.",
        POINTS,
        tasks=SIMULATING,
    ),
    sink(
        "OUTPUT_ALTERNATIVES",
        "Alternative sites",
        "For when a parcel falls through: the candidates that could replace each new site, with the loss in λ.",
        POINTS,
        tasks=ONE_PLAN,
    ),
    sink(
        "OUTPUT_LEEWAY",
        "Where each site could stand",
        "The area in which to look for a plot: there the site keeps four fifths of what it adds.",
        POLYGONS,
        tasks=Task.SITE | Task.SITE_CUSTOM,
    ),
    sink(
        "OUTPUT_STANDARDS",
        "Shares at several times",
        "The share reached within each of REPORT_MINUTES, today and with the plan, in all and in each district.",
        tasks=MAPPING | SIMULATING,
    ),
    file_output(
        "OUTPUT_STUDY",
        "Study",
        "This run's inputs, for STUDY. The file has relative paths, and no login, filter or unused field.",
        "JSON files (*.json)",
        tasks=EVERY,
    ),
)

RETURNED = (
    Returned("LAMBDA", "λ: the plan's overall level, from 0 (no gain on today) to 1", Number, ONE_PLAN),
    Returned("RECOMMENDED", "The plan that is recommended; empty if none is worth doing", String, Task.RANK),
    Returned("UPPER_BOUND", "A λ that no plan on these candidates can exceed", Number, SITING | Task.PHASE),
    Returned("PROVEN", "Whether it is proven that no plan on these candidates is better", Boolean, SITING),
    Returned("SEARCH_SECONDS", "Seconds of search", Number, SITING),
    Returned("CLOSED_STATIONS", "The stations that close, separated by commas", String, SITING),
    Returned("REACHED", "Whether any number of sites reaches the share", Boolean, Task.COUNT),
    Returned("PROVEN", "Whether it is proven that fewer sites cannot reach the share", Boolean, Task.COUNT),
    Returned("COUNT", "The fewest new sites found that reach it; empty if none do", Number, Task.COUNT),
    Returned("COUNT_TO_COME", "The fewest found that reach it on calls to come; empty if none do", Number, Task.COUNT),
    Returned("SHARE", "The share reached, or else the highest found; empty with STANDARDS_TABLE", Number, Task.COUNT),
    Returned("LAMBDA", "λ of the compromise", Number, Task.TRADE_OFF),
    Returned("COMPROMISE", "The plan whose lowest level is highest", String, Task.TRADE_OFF),
    Returned("LAMBDA", "λ over all phases", Number, Task.PHASE),
    Returned("LAMBDA_STEPWISE", "λ over all phases, if they are chosen one at a time", Number, Task.PHASE),
    Returned("LAMBDA", "λ of the best run", Number, Task.COMPARE),
    Returned("SHARE", "The share of calls in time, by the first standard; a lost call is late", Number, SIMULATING),
    Returned("SHARE_LOW", "The lower end of its 95% interval", Number, SIMULATING),
    Returned("SHARE_HIGH", "The upper end of its 95% interval", Number, SIMULATING),
    Returned("ALL_BUSY", "The share of calls that found no vehicle free", Number, SIMULATING),
    Returned("NEAREST_AWAY", "The share of calls whose nearest vehicle was away", Number, SIMULATING),
    Returned("MEAN_MINUTES", "The mean time of the calls that were answered", Number, SIMULATING),
    Returned("P90_MINUTES", "The time within which nine calls in ten are reached", Number, SIMULATING),
    Returned("OLD_SHARE", "The share in time with today's vehicles, on the same calls", Number, SIMULATING),
    Returned("GAIN_LOW", "The lower end of the 95% interval of the gain on today", Number, SIMULATING),
    Returned("GAIN_HIGH", "The upper end of the 95% interval of the gain on today", Number, SIMULATING),
    Returned("RECORDED_SHARE", "On a replay, the share in time in the records", Number, SIMULATING),
    Returned("FROM_STATION", "The share of responses that began at a station", Number, SIMULATING),
    Returned("OUT_OF_SERVICE", "The share of time out of service, as given or fitted", Number, SIMULATING),
    Returned("OVERLOADED", "Whether the calls ask for more than the vehicles can do", Boolean, SIMULATING),
    Returned("VEHICLES", "The number of vehicles placed", Number, Task.PLACE),
    Returned("REACHED", "With TARGET_SHARE or FEWEST: whether they are enough", Boolean, Task.PLACE),
    Returned("SHARE", "The share of calls in time, by the first standard for an arrival", Number, Task.REVIEW),
    Returned("P90_MINUTES", "The time within which nine of those calls in ten were reached", Number, Task.REVIEW),
    Returned("READY_MINUTES", "Readiness time (minutes)", Number, Task.CALIBRATE),
    Returned("START_MINUTES", "Fixed part of each trip (minutes)", Number, Task.CALIBRATE),
    Returned("MINUTES_PER_KM", "Travel time per straight km (minutes)", Number, Task.CALIBRATE),
    Returned("SPEED_FACTOR", "Factor on all road speeds", Number, Task.CALIBRATE),
    Returned("HELD_OUT_ERROR", "The greatest error in a share, on unseen records (0 to 1)", Number, Task.CALIBRATE),
    Returned("READY", "Whether numba works", Boolean, Task.SET_UP),
    Returned("STATUS", "ready, missing, stale, old or broken", String, Task.SET_UP),
    Returned("NUMBA_VERSION", "The version of numba that was found", String, Task.SET_UP),
)
