"""What became of an export's rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Job, tr


class AccountEntry(NamedTuple):
    """A line of an account: the rows that are left out for a `reason`, or with none, those that remain."""

    label: str
    rows: int
    reason: str = ""
    is_fault: bool = False  # or else any sound export has such rows


def _left_out(rows: int, reason: str, *, is_fault: bool) -> AccountEntry:
    return AccountEntry(tr("Left out, as {reason}").format(reason=reason), rows, reason, is_fault)


class Account(NamedTuple):
    """The rows that are still in. Each of the others is counted once, by its first reason, so the entries add up."""

    kept: np.ndarray  # a flag for each row of the export
    entries: tuple[AccountEntry, ...] = ()

    @staticmethod
    def of_all(rows: int, placeless: int = 0) -> Account:
        """With none left out yet, but for the layer's `placeless` rows, which have no flag."""
        reason = tr("they have no usable place")
        entries = AccountEntry(tr("Rows"), rows + placeless), _left_out(placeless, reason, is_fault=False)
        return Account(np.ones(rows, bool), entries[: 1 + bool(placeless)])

    def without(self, rows: np.ndarray, reason: str, *, is_fault: bool = True) -> Account:
        """`rows` are flags or numbers. The `reason` is a clause, such as "they have no arrival"."""
        kept = self.kept.copy()
        kept[rows] = False
        count = int(np.count_nonzero(kept != self.kept))
        return Account(kept, (*self.entries, _left_out(count, reason, is_fault=is_fault))) if count else self

    def summed(self, label: str) -> Account:
        """With a line for the rows that remain."""
        return Account(self.kept, (*self.entries, AccountEntry(label, int(np.count_nonzero(self.kept)))))

    @property
    def left_out(self) -> dict[str, int]:
        """The count of rows by reason."""
        return {entry.reason: entry.rows for entry in self.entries if entry.reason}

    def log(self, heading: str, job: Job, *, warn: bool = True) -> None:
        """A line for each reason. `heading` names the layer and its use. Faults are warnings, if it is to `warn`."""
        text = tr("{heading}: {count:,} of {total:,} rows are left out: {reason}.")
        for entry in (one for one in self.entries if one.reason):
            total = self.entries[0].rows
            said = text.format(heading=heading, count=entry.rows, total=total, reason=entry.reason)
            if warn and entry.is_fault:
                job.warn_of_dirt(said, entry.rows / total)
            else:
                job.info(said)
