"""All that one run is asked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsFeatureRequest, QgsProcessingContext

from ...ant_siting.objectives import GOALS
from ..host import Destination, FeedbackJob, Input
from .keys.ambulances import AmbulancesSpec
from .keys.calls import CallsSpec, RecordsSpec
from .keys.goals import AimsSpec, DemandSpec, StandardsSpec, WeighingSpec
from .keys.places import CapacitySpec, MoneySpec, PlansSpec, SitesSpec, StationsSpec
from .keys.roads import RoadsSpec
from .keys.running import QuestionSpec, ReportSpec, SearchSpec, SetUpSpec, StudyFileSpec
from .keys.travel import MatrixSpec, TravelSpec
from .tasks import SIMULATING, Task

if TYPE_CHECKING:
    from .provenance import Provenance


@dataclass(frozen=True)
class Spec:
    """The keys, STUDY and STANDARD, resolved. A key that the tool lacks is at its default, and `sites.count` at 0."""

    task: Task
    tool_name: str  # as the toolbox shows it
    job: FeedbackJob
    context: QgsProcessingContext
    provenance: "Provenance"
    outputs: Mapping[str, Destination]  # all that the tool has, by key
    changed: frozenset[str]  # the keys that are not at their defaults, for messages that name them
    study_file: StudyFileSpec
    question: QuestionSpec
    plans: PlansSpec
    sites: SitesSpec
    stations: StationsSpec
    standards: StandardsSpec
    demand: DemandSpec
    records: RecordsSpec
    calls: CallsSpec
    ambulances: AmbulancesSpec
    aims: AimsSpec
    weighing: WeighingSpec
    capacity: CapacitySpec
    money: MoneySpec
    roads: RoadsSpec
    travel: TravelSpec
    matrix: MatrixSpec
    report: ReportSpec
    search: SearchSpec
    set_up: SetUpSpec
    is_simulation: bool = False  # for the part of a ranking of options that is simulated

    @property
    def simulates(self) -> bool:
        """Whether vehicles are busy with calls, and each keeps its own shift."""
        return self.task in SIMULATING or self.is_simulation

    @property
    def scores_given_plans(self) -> bool:
        """Whether the new sites are the user's own, and none is searched for."""
        return self.task in (Task.EVALUATE, Task.SIMULATE) or self.is_simulation

    @property
    def skips_invalid(self) -> bool:
        """Whether Processing is set to skip invalid geometry, where an input does not say otherwise."""
        return self.context.invalidGeometryCheck() == QgsFeatureRequest.InvalidGeometryCheck.GeometrySkipInvalid

    def wants(self, output: str) -> bool:
        """Whether the tool has this output, and the user has not skipped it."""
        return bool(self.outputs.get(output))

    def options_of(self, goal: str) -> dict[str, Any]:
        """A goal's options, as `make_objective` takes them."""
        every = {**self.demand.options, **self.aims.spacing_options, **self.aims.site_value_options}
        return {option.name: every[option.setting] for option in GOALS[goal].options()}

    def with_layers(self, change: Callable[[Input[Any]], Any]) -> "Spec":
        """With each given layer put through `change` now, such as into a snapshot for another thread."""
        subjects = {}
        for name in SUBJECTS:
            subject = getattr(self, name)
            given = {attribute: one for attribute, one in vars(subject).items() if isinstance(one, Input) and one}
            opened = {attribute: Input.of(one.key, change(one)) for attribute, one in given.items()}
            subjects[name] = replace(subject, **opened)
        return replace(self, **subjects)


SUBJECTS: dict[str, Any] = {one.name: one.type for one in fields(Spec) if hasattr(one.type, "HEADING")}
