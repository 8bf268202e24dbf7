"""Which of a layer's fields names its sites, by the look of the headings."""

from __future__ import annotations

from collections.abc import Sequence

from ...ant_siting.parsing import named_like

# Best first. Matched in lower case, without separators.
_PARCEL = r"(parcel|plot|lot|apn|uprn|blklot|mapblklot|pin|cadast\w*)(id|no|nr|num|number|ref|code)?"
_IDS = (_PARCEL, r"(site|candidate)(id|ref|code|name)", "name|label|title", "ref|code|id", "address")
HOSPITAL_NAMES = ("(hospital|facility)?name", "hospital|facility|label|title", "(hospital|facility)?(id|code)")


def likely_field(fields: Sequence[str], patterns: Sequence[str] = _IDS) -> str:
    """The field that fits the earliest pattern, which by default are those of a site's id. Empty if none does."""
    return next((name for pattern in patterns for name in named_like(pattern, fields)), "")


def holds_parcels(field: str) -> bool:
    """Whether a heading reads as a parcel's number."""
    return bool(named_like(_PARCEL, [field]))
