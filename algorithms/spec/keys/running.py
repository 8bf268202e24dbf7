"""The keys for a run itself: its question, its search and its report."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from qgis.core import QgsMapLayer

from ....ant_siting.model import Settings
from ....ant_siting.parsing import as_list, as_number
from ....ant_siting.runtime import SitingError, named, tr
from ....ant_siting.simulation.rules import MOST_RUNS, Rules
from ...host import File, Input, Layer, Text
from ..tasks import EVERY, MAPPING, ONE_PLAN, PLANNING, SEARCHING, SIMULATING, SITING, Task
from .declare import choice, either, field, file, flag, folder, integer, layers, number, source, table, text
from .kinds import POLYGONS, Rows

_MOST_TIMES = 60
PHASE_COLUMNS = ("name", "count", "budget", "demand_field", "growth", "years")


def _setting(key: str, label: str, help_text: str, **details: Any) -> Any:
    """With the type and the default of the core's setting of that name."""
    default = getattr(Settings, key.lower())
    return (integer if isinstance(default, int) else number)(key, label, help_text, default, **details)


@dataclass(frozen=True)
class QuestionSpec:
    """What one tool alone asks."""

    HEADING = "The question"
    TASKS = PLANNING

    share: float | None = either(
        number(
            "TARGET_SHARE",
            "Share to reach in time (0 to 1)",
            "0.9 is 90% of the demand, and 1 is all of it. With several objectives, each must reach it; with fairness, "
            "every district. The rows of STANDARDS_TABLE have their own.",
            0.9,
            most=1,
            tasks=Task.COUNT,
        ),
        number(
            "TARGET_SHARE",
            "Share to reach in time (0 to 1)",
            "In place of VEHICLES: find the fewest vehicles that reach this share. 0.9 is 90% of the calls.",
            None,
            most=1,
            tasks=Task.PLACE,
        ),
    )
    curve_count: int = integer(
        "CURVE_COUNT",
        "Show the gain up to this many new sites",
        "Every count up to this one is searched, for the curve. The answer may lie beyond it.",
        10,
        tasks=Task.COUNT,
    )
    plans: int = integer(
        "PLANS",
        "Number of plans",
        "The most plans to find. There may be fewer that are worth it.",
        10,
        least=1,
        tasks=Task.TRADE_OFF,
    )
    phase_counts: Text = text(
        "PHASE_COUNTS",
        "New sites in each phase",
        "A list such as 2,1,1. For budgets, forecasts or phases of unequal length, fill in the table instead. Add "
        "+move or +close to a count, as in 1+close,0+move,1, to say when the stations of MOVABLE and CLOSE go. "
        "Otherwise they move when that helps most, and close in the last phase.",
        tasks=Task.PHASE,
    )
    phases: Rows = table(
        "PHASES",
        "Phases with budgets or forecasts",
        "A row per phase, in order. name: such as 2030. count: the sites to build; with a budget, the most; "
        "it takes +move and +close too. budget: what they may cost together. "
        "demand_field: the field of the demand that holds this phase's forecast. growth: "
        "what that demand, or else today's, is multiplied by, such as 1.1; under 0.5 or over 3, write it as x4. "
        "years: how long the phase lasts, and so how much it counts; 1 if empty.",
        PHASE_COLUMNS,
        tasks=Task.PHASE,
    )
    vehicles: int | None = integer(
        "VEHICLES",
        "Vehicles in the whole fleet",
        "Left empty, as many as there are today. Further ones are of today's types and shifts.",
        None,
        least=1,
        tasks=Task.PLACE,
    )
    fewest: bool = flag(
        "FEWEST",
        "Find the fewest vehicles that meet the standards",
        "In place of VEHICLES: all rows of STANDARDS_TABLE or STANDARD together, means included.",
        tasks=Task.PLACE,
    )
    add_only: bool = flag(
        "ADD_ONLY",
        "Only add vehicles",
        "Today's stay where they are, so the gain is the added ones' own. VEHICLE_TABLE then lists those to add. "
        "With no number given, one is added.",
        tasks=Task.PLACE,
    )
    shift_hours: int | None = either(
        integer(
            "SHIFT_HOURS",
            "Length of an added shift (hours)",
            "The tool chooses when each added vehicle starts, as well as where. Today's stay where they are.",
            None,
            least=1,
            most=24,
            tasks=Task.PLACE,
        ),
        integer(
            "SHIFT_HOURS",
            "Length of an added shift (hours)",
            "For the option of a part-time vehicle. The tool chooses when it starts, as well as where.",
            12,
            least=1,
            most=24,
            tasks=Task.RANK,
        ),
    )
    shift_days: int = integer(
        "SHIFT_DAYS",
        "Days a week of an added shift",
        "They follow one another, and the tool chooses which.",
        7,
        least=1,
        most=7,
        tasks=Task.PLACE | Task.RANK,
    )
    most_sites: int | None = integer(
        "COUNT",
        "Number of new sites",
        "The most new stations, on CANDIDATES or else in AREA. Left empty: any of CANDIDATES, or else none.",
        None,
        tasks=Task.PLACE,
    )
    standard_minutes: float = either(
        number(
            "STANDARD_MINUTES",
            "Response standard (minutes)",
            "The time in which the routes are reached. With incidents, the time whose share in time is reported.",
            8.0,
            tasks=Task.CALIBRATE,
        ),
        number(
            "STANDARD_MINUTES",
            "Own target (minutes)",
            "For 90% of calls, on TIME_BASIS. With no target and no standard, the targets are NFPA's.",
            None,
            tasks=Task.REVIEW,
        ),
    )


@dataclass(frozen=True)
class SearchSpec:
    """How to search, and how finely."""

    HEADING = "Search and precision"
    TASKS = SEARCHING

    runs: int = either(
        integer(
            "RUNS",
            "Runs of each method",
            "Each has a seed of its own, counting up from SEED.",
            4,
            least=1,
            tasks=Task.COMPARE,
        ),
        integer(
            "RUNS",
            "Number of runs",
            "Each has luck of its own. Their differences give the intervals.",
            Rules.runs,
            least=1,
            most=MOST_RUNS,
            tasks=SIMULATING | Task.RANK,
        ),
    )
    site_cell: float = number(
        "SITE_CELL",
        "Site cell size (m; 0 is automatic)",
        "Without candidates, sites lie on the centres of cells of this size. 0 chooses from the extent and the "
        "shortest reach, and the log gives the choice.",
        0,
        tasks=PLANNING,
    )
    demand_cell: float = number(
        "DEMAND_CELL",
        "Demand cell size (m; 0 is automatic)",
        "Land, lines, polygons and rasters are counted in cells of this size; points stay where they are. The site "
        "cell must be a whole multiple of it.",
        0,
        tasks=PLANNING,
    )
    method: str = choice(
        "METHOD",
        "Search method",
        "colony is the best. thesis is the ant algorithm of Liu (2004) step for step; thesis-ls2, random and genetic "
        "are the methods that it is compared with.",
        {
            "colony": "Ant colony (the best)",
            "thesis": "The ant algorithm of Liu (2004)",
            "thesis-ls2": "The same, without its random jumps",
            "random": "Random restarts",
            "genetic": "Genetic algorithm",
        },
        tasks=SEARCHING & ~Task.COMPARE,
    )
    seed: int = _setting(
        "SEED",
        "Random seed",
        "The same inputs and seed give the same sites, unless the time limit cuts the search short.",
        tasks=SEARCHING | SIMULATING | Task.RANK,
    )
    iterations: int = _setting(
        "ITERATIONS", "Iterations (0 is automatic)", "0 stops when the search no longer improves."
    )
    time_limit: float = either(
        number(
            "TIME_LIMIT",
            "Time for each run (seconds; 0 is automatic)",
            "Every run gets this long on one thread. 0 is 5 seconds, or no limit if ITERATIONS is set.",
            0,
            tasks=Task.COMPARE,
        ),
        _setting(
            "TIME_LIMIT",
            "Time limit of the search (seconds; 0 is none)",
            "It counts all work between reading and writing but compiling. At the limit the run gives its best plan "
            "so far.",
        ),
    )
    threads: int = integer(
        "THREADS", "Threads (0 is all cores)", "The number of threads never changes the result.", 0, tasks=PLANNING
    )
    bound_effort: float = _setting(
        "BOUND_EFFORT",
        "Effort on the upper bound (1 is normal; 0 is none)",
        "The bound says how far from the best possible plan the result can be. More effort may tighten it.",
        tasks=SITING | Task.COUNT | Task.PHASE,
    )
    proof_seconds: float = _setting(
        "PROOF_SECONDS",
        "Time for a proof (seconds; 0 is none)",
        "Extra time after the search, to prove that no plan is better or else to lower the upper bound. It may find a "
        "better plan. It needs SciPy, and does not work with a capacity.",
    )
    initial_pheromone: float = _setting(
        "INITIAL_PHEROMONE", "Thesis: initial pheromone", "The pheromone on every candidate at the start, τ0."
    )
    local_deposit: float = _setting(
        "LOCAL_DEPOSIT", "Thesis: local deposit", "The pheromone that each iteration's sites gain."
    )
    global_deposit: float = _setting(
        "GLOBAL_DEPOSIT", "Thesis: global deposit", "The pheromone that the best plan's sites gain in every iteration."
    )
    evaporation: float = _setting(
        "EVAPORATION",
        "Thesis: evaporation (0 to 1)",
        "The share of the pheromone that is lost in every iteration.",
        most=1,
    )
    jumps: int = _setting(
        "JUMPS",
        "Thesis: random jumps per iteration",
        "How often all ants jump at once in the neighbourhood random search.",
    )
    jump_km: float = _setting(
        "JUMP_KM",
        "Thesis: longest jump (km)",
        "The radius of the neighbourhood random search.",
        tasks=SEARCHING & ~Task.SITE_BY_TABLE,
    )
    step_km: float = _setting(
        "STEP_KM",
        "Thesis: longest step (km)",
        "The radius within which one ant at a time tries every candidate.",
        tasks=SEARCHING & ~Task.SITE_BY_TABLE,
    )
    diversion: int = _setting(
        "DIVERSION",
        "Thesis: diversion (iterations; 0 is never)",
        "The pheromone is reset after this many iterations without an improvement.",
    )
    population: int = _setting(
        "POPULATION", "Genetic: population", "The number of plans in each generation of the genetic method.", least=2
    )

    @property
    def settings(self) -> Settings:
        """As the core's searches take them."""
        return Settings(**{one.name: getattr(self, one.name) for one in fields(Settings)})


@dataclass(frozen=True)
class ReportSpec:
    """The inputs that only the outputs use."""

    HEADING = "Report and maps"
    TASKS = EVERY

    title: Text = text(
        "TITLE", "Title", "Heads the report and the paper, and names the group that the results load in."
    )
    service_name: Text = text("SERVICE_NAME", "Name of the fire service", "Stands above the title.")
    districts: Input[Layer] = source(
        "DISTRICTS",
        "Districts to report on",
        "Wards or the like to give figures for. They change the plan only if it is to be fair to them.",
        [POLYGONS],
    )
    district_field: Text = field(
        "DISTRICT_FIELD", "District name field", "A district's name in the outputs.", "DISTRICTS"
    )
    minutes: Text = text(
        "REPORT_MINUTES",
        "Times to report shares at (minutes, or a travel table's unit)",
        "A list such as 4,6,8, also for the bands. Left empty, the target and, for minutes, 4, 6, 8 and 10.",
        tasks=MAPPING | SIMULATING,
    )
    district_pages: bool = flag(
        "DISTRICT_PAGES",
        "Print a page for each district",
        "In the paper, with its own maps and figures.",
        tasks=MAPPING | SIMULATING,
    )
    basemap: Input[list[QgsMapLayer]] = layers(
        "BASEMAP",
        "Layers beneath the maps",
        "Such as tiles or an aerial photo, in their own styles, the first on top. Never the calls or the demand.",
        tasks=(PLANNING & ~Task.SITE_BY_TABLE) | Task.REVIEW,
    )
    layout_template: File = file(
        "LAYOUT_TEMPLATE",
        "Layout template for the PDF",
        "Your own version of the plugin's resources/layout/paper.qpt, saved from QGIS's layout designer.",
        "Layout templates (*.qpt)",
    )
    alternative_loss: float = number(
        "ALTERNATIVE_LOSS",
        "Alternative sites: greatest loss in λ",
        "A candidate is an alternative to a new site if swapping the two lowers λ by no more than this.",
        0.02,
        most=1,
        tasks=ONE_PLAN,
    )
    alternative_count: int = integer(
        "ALTERNATIVE_COUNT",
        "Alternative sites: most per site",
        "How many alternatives to keep for each new site, best first.",
        20,
        least=1,
        most=1000,
        tasks=ONE_PLAN,
    )

    @property
    def times(self) -> list[float]:
        """Those of `minutes`; none if the user gave none."""
        entries = [part for entry in as_list(self.minutes) for part in entry.split()]
        times = [as_number(entry, named("REPORT_MINUTES")) or 0.0 for entry in entries[: _MOST_TIMES + 1]]
        if len(times) > _MOST_TIMES or min(times, default=1) <= 0:
            text = tr("REPORT_MINUTES takes up to {most} times above 0, as in 4,6,8.5.")
            raise SitingError(text.format(most=_MOST_TIMES))
        return times


@dataclass(frozen=True)
class StudyFileSpec:
    """The study file that has filled the other keys."""

    HEADING = "Study"
    TASKS = EVERY

    path: File = file(
        "STUDY",
        "Study file",
        "A file from OUTPUT_STUDY of any algorithm. It fills the inputs, and those given beside it win.",
        "JSON files (*.json)",
    )
    override: Text = text(
        "STUDY_OVERRIDE",
        "Keys not to take from the study",
        "For a model or a batch, which cannot tell a default or a blank that you chose from one that you left alone. "
        "The keys named here, with commas, beat the study all the same. none leaves them all to it.",
    )


@dataclass(frozen=True)
class SetUpSpec:
    """What to do about numba."""

    HEADING = "Set-up"
    TASKS = Task.SET_UP

    install: bool = flag("INSTALL", "Install numba if none works", "About 60 MB are downloaded, and 200 MB kept.")
    wheels: File = folder("WHEELS", "Folder of wheels", "For a machine that is offline: install from here.")
    remove: bool = flag("REMOVE", "Remove the plugin's own numba", "With INSTALL, it is then installed afresh.")
