"""A plan: which vehicles stand at which places."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    """Indices of the candidates to open, and of the existing stations to give up. A move is one of each."""

    new: tuple[int, ...] = ()
    closed: tuple[int, ...] = ()
    new_units: tuple[int, ...] = ()  # the vehicles at each of `new`; one each if left empty
    units: tuple[int, ...] = ()  # the vehicles at each existing station; today's if left empty

    def __post_init__(self) -> None:
        for name, numbers in list(vars(self).items()):
            object.__setattr__(self, name, tuple(map(int, numbers)))
