"""Whether a patient was carried, as dispatch systems say it: by yes and no, by a disposition, or by the hospital."""

from __future__ import annotations

import re

import numpy as np

from ..runtime import Job, SitingError, percent, some_of, tr
from .values import Field, coded, is_empty
from .words import label_words

# Each matches the whole of a cell's words. The numbers are NEMSIS's codes for no value.
_UNKNOWN = re.compile(r"unknown|not (known|recorded|applicable|reported)|770100\d")
_NO = re.compile(
    r"0+( 0+)?|n|no|non|nein|nee|nej|nei|nie|nao|ei|f|false|falsch|faux|falso|onwaar"
    r"|(no|non|not|kein\w*|sans|sin|geen) (hospital|destination|patient|merit|transp).*|(see|hear) (and )?treat.*"
    r"|.*\b(no|non|not|without|kein\w*|sans|sin) ?(transport|convey|traslad).*"
    r"|.*\b(refus|declin|cancel|releas|deceased|dead|stood down|(left|treated) (at|on) scene|another|fehlfahrt).*"
)
_YES = re.compile(
    r"1( 0+)?|y|yes|x|t|true|ja?|oui|si|sim|tak|kylla|wahr|vrai|waar|vero|verdadero"
    r"|carried|.*(transport|convey|traslad).*"
)
_NUMBER = re.compile(r"\d+( 0+)?")
_FEW = 20  # different values, up to which numbers may be codes and the log lists them


def as_carried(field: Field, job: Job) -> np.ndarray:
    """1 or 0 for each row, and NaN where it does not say.

    Where some cells say yes in words, any other text is another outcome. Where none does, it names a hospital.
    """
    texts, code = coded(field.values)
    words = ["" if is_empty(text) else label_words(text) for text in texts]
    is_blank = np.array([not one or bool(_UNKNOWN.fullmatch(one)) for one in words])
    is_no = np.array([bool(_NO.fullmatch(one)) for one in words]) & ~is_blank
    says_yes = np.array([bool(_YES.fullmatch(one)) for one in words]) & ~is_no
    others = [one for one, is_other in zip(words, ~(is_blank | is_no | says_yes)) if is_other]
    has_words = any(is_yes and not _NUMBER.fullmatch(one) for one, is_yes in zip(words, says_yes))
    is_yes = says_yes if has_words else ~(is_blank | is_no)
    are_codes = others and len(texts) <= _FEW and all(map(_NUMBER.fullmatch, others)) and is_yes[code].mean() > 0.95
    if are_codes or is_blank.all():
        text = tr(
            "{field} holds {values}, which does not tell who was carried. Choose a field with yes and no, or one that "
            "is filled only for those who were, such as the hospital or the time of arriving there."
        )
        raise SitingError(text.format(field=field.where, values=some_of(sorted(filter(None, texts))) or tr("nothing")))
    said = tr("{field}: a patient is carried in {share} of the rows.")
    if len(texts) <= _FEW:
        said += " " + tr("These mean yes: {values}.")
    values = some_of(sorted(text for text, own in zip(texts, is_yes) if own), _FEW) or tr("none")
    job.info(said.format(field=field.where, share=percent(float(is_yes[code].mean())), values=values))
    return np.where(is_blank, np.nan, is_yes)[code]
