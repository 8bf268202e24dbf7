"""The rows of a plan, from PROPOSED or from the what-if panel: what each does, and in which plan."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ....ant_siting.parsing import Field, as_text
from ....ant_siting.parsing.plan_actions import ACTIONS, ADD, BARRIER, MOVE, as_action
from ....ant_siting.runtime import SitingError, folded, listed, named, some_of, tr
from ...gis import Features, Shapes
from ...host import Text
from ...spec import Spec
from .searched import FIELD as SEARCHED

MOST_PLANS = 1000
_PANEL_FIELDS = ("plan", "action", "label", "units", "vehicles", "radius_m")


@dataclass(frozen=True, eq=False)
class PlanRows:
    """Each column is None where the rows have no such field."""

    source: str  # as messages name it
    shapes: Shapes  # in the frame; without any path beside a travel table
    plan: Field | None = None
    action: Field | None = None
    moved_from: Field | None = None
    radius: Field | None = None
    units: Field | None = None
    types: Field | None = None
    moved_km: Field | None = None  # as a search writes it
    searched: Field | None = None  # the same
    plan_heading: str = ""
    moved_from_heading: str = ""
    types_are_a_searchs: bool = False  # they were found in a search's result, and not chosen

    def __len__(self) -> int:
        return len(self.shapes)

    def naming(self, rows: ArrayLike) -> str:
        """Some rows, by position or by a mask, as a message opens with them."""
        ids = some_of(map(str, np.unique(self.shapes.ids[np.asarray(rows)])))
        return tr("{layer}: feature(s) {ids}").format(layer=self.source, ids=ids)

    def refusal(self, text: str, rows: ArrayLike, **words: object) -> SitingError:
        """With `rows` named in the place of {rows}."""
        return SitingError(text.format(rows=self.naming(rows), **words))

    def _texts(self, field: Field | None) -> list[str]:
        return [""] * len(self) if field is None else list(map(as_text, field.values))

    @cached_property
    def origins(self) -> list[str]:
        """What each row calls the station that it is about, if anything."""
        return self._texts(self.moved_from)

    @cached_property
    def actions(self) -> np.ndarray:
        """What each row does. A move counts as ADD, and has its station among `origins`."""
        typed = self._texts(self.action)
        actions = np.array([as_action(text) for text in typed], object)
        if unknown := [at for at, action in enumerate(actions) if action not in ACTIONS]:
            text = tr("{rows} have an unknown action in ACTION_FIELD: {values}. Use one of {actions}.")
            values = some_of(dict.fromkeys(f"'{typed[at]}'" for at in unknown))
            raise self.refusal(text, unknown, values=values, actions=", ".join(ACTIONS))
        lines = self.shapes.lines.owner
        if len(lines := lines[actions[lines] != BARRIER]):
            text = tr(
                "{rows} are lines, which can only have the action 'barrier'. Give a station as a point or a parcel."
            )
            raise self.refusal(text, lines)
        if nameless := [at for at, name in enumerate(self.origins) if actions[at] == MOVE and not name]:
            text = tr("{rows} would move a station, but do not say which. Give its name in MOVED_FROM_FIELD.")
            raise self.refusal(text, nameless)
        return np.where(actions == MOVE, ADD, actions)

    @cached_property
    def plan_names(self) -> np.ndarray:
        """Each row's plan; "" without PLAN_FIELD."""
        names = self._texts(self.plan)
        if self.plan and len(set(names)) > MOST_PLANS:
            text = tr("{field} names {count:,} plans, and the limit is {most:,}. Check the field, or filter the layer.")
            raise SitingError(text.format(field=self.plan.where, count=len(set(names)), most=MOST_PLANS))
        if self.plan and (blank := [at for at, name in enumerate(names) if not name]):
            text = tr(
                "PLAN_FIELD: '{field}' is empty in {count} site(s) of {rows}. "
                "Name each site's plan, and repeat a site for every plan that has it."
            )
            raise self.refusal(text, blank, field=self.plan_heading, count=len(blank))
        if self.action:  # or a slip of the shift key would part the halves of a move
            spelling: dict[str, str] = {}
            names = [spelling.setdefault(folded(name), name) for name in names]
        return np.array(names, object)


def are_listings(texts: Collection[str]) -> bool:
    """Whether a field 'vehicles' is a result's own, with crews in brackets, and not one of the candidates'."""
    return any(re.search(r"\(\d+(\)|, )", text) for text in texts)


def rows_of(spec: Spec, features: Features) -> PlanRows:
    """Of PROPOSED with every field.

    A key that is empty gets the field that is plainly its own. Passed over, it would make a closure a new station.
    """
    plans = spec.plans
    layer = features.layer
    chosen = {
        "action": plans.action_field,
        "plan": plans.plan_field,
        "moved_from": plans.moved_from_field,
        "units": plans.units_field,
        "radius": plans.barrier_radius_field,
        "types": plans.types_field,
    }
    plain = _plain_fields(spec, features)
    found = {role: Text(plain[role], one.key) for role, one in chosen.items() if plain.get(role) and not one}
    if found:
        taken = [tr("'{name}' as {key}").format(name=name, key=named(name.key)) for name in found.values()]
        spec.job.info(tr("{layer}: it is read with {fields}.").format(layer=layer, fields=listed(taken)))
    names = chosen | found
    from_search = not (names["units"] or names["types"]) and _lists_a_searchs_vehicles(features)
    if from_search:
        names["types"] = Text("vehicles", plans.types_field.key)
        spec.job.info(tr("PROPOSED comes from a search, so its sites have what its field 'vehicles' lists."))
    if layer.find("moved_km") >= 0:
        names["moved_km"] = Text("moved_km", plans.moved_from_field.key)
    if layer.find(SEARCHED) >= 0:
        names["searched"] = Text(SEARCHED, "PROPOSED")
    return PlanRows(
        str(layer),
        features,
        **{role: features.field(name) for role, name in names.items()},
        plan_heading=names["plan"],
        moved_from_heading=names["moved_from"],
        types_are_a_searchs=from_search,
    )


def _plain_fields(spec: Spec, features: Features) -> dict[str, str]:
    """By role. They are called as in the panel's scenarios, in the manual, or in a search's result."""

    def filled(*names: str) -> str:
        return next((name for name in names if _texts(features, name)), "")

    plans = spec.plans
    found = {}
    actions = set(map(as_action, _texts(features, "action"))) & set(ACTIONS)
    is_panels = all(features.layer.find(name) >= 0 for name in _PANEL_FIELDS)
    if is_panels or (not plans.action_field and actions - ({ADD, MOVE} if plans.moved_from_field else {ADD})):
        found = {"action": "action", "plan": filled("plan"), "units": filled("units"), "radius": filled("radius_m")}
        if is_panels or MOVE in actions:  # else it would be a new station's own name
            found["moved_from"] = filled("moved_from", "label", "station")
        if is_panels:
            found["types"] = filled("vehicles")
    if (spec.stations.existing or spec.matrix.table) and filled("moved_from"):
        found["moved_from"] = "moved_from"
    if features.layer.find("redundant") >= 0 and len(_texts(features, "plan")) > 1:  # several plans of one search
        found["plan"] = "plan"
    return found


def _lists_a_searchs_vehicles(features: Features) -> bool:
    texts = _texts(features, "vehicles")
    find = features.layer.find
    return find("redundant") >= 0 and (are_listings(texts) or (texts == {"0"} and find("units") >= 0))


def _texts(features: Features, name: str) -> set[str]:
    """What a field holds, if there is one."""
    return set(map(as_text, features.columns.get(features.layer.find(name), ()))) - {""}
