"""Values as people type them: numbers, counts, flags and ids."""

from .columns import Column, distinct, factored, first_alike, row_by_row, taken
from .counts import as_amounts, as_counts, is_total, mentions_total
from .ids import looks_rounded, on_rounding, positions
from .values import (
    LONGEST,
    Field,
    as_flags,
    as_list,
    as_number,
    as_numbers,
    as_text,
    as_texts,
    coded,
    id_numbers,
    is_empty,
)
from .words import bare, is_row_number, label_words, named_like, words_of
