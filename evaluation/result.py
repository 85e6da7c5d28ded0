"""The outcome of one run, and its forms as JSON and CSV."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any

from hintcache.evaluation.json_document import json_document

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@dataclass(frozen=True, kw_only=True)
class Result:
    """One trace, policy, hint source and seed. Counts leave out the warm-up.

    A field is None where it does not apply.
    """

    trace: str
    policy: str
    hints: str | None
    seed: int
    sets: int
    ways: int
    line_size: int
    instructions: int | None
    accesses: int
    misses: int
    demand_accesses: int
    demand_misses: int
    writebacks: int
    """Received by this cache."""
    lru_misses: int
    lru_demand_misses: int
    opt_misses: int | None
    model_misses: int | None
    """The cost of the algorithm as its paper writes it, early evictions included."""
    eta0: int | None
    """Hints of 0 whose truth is 1."""
    eta1: int | None
    """Hints of 1 whose truth is 0."""
    truth0: int | None
    """Accesses that count towards the errors and whose truth is 0."""
    truth1: int | None
    bound: float | None
    """The proven limit on `model_misses`, or on `misses` where there is no model."""
    uses_future: bool
    """Whether the policy or its hints saw later accesses."""
    seconds: float
    """Of the replay alone."""

    @property
    def mpki(self) -> float | None:
        """Demand misses in a thousand instructions."""
        return 1000 * self.demand_misses / self.instructions if self.instructions else None

    @property
    def reduction(self) -> float | None:
        """The share of LRU's misses that it avoids."""
        return 1 - self.misses / self.lru_misses if self.lru_misses else None

    @property
    def demand_reduction(self) -> float | None:
        return 1 - self.demand_misses / self.lru_demand_misses if self.lru_demand_misses else None

    @property
    def opt_ratio(self) -> float | None:
        return self.misses / self.opt_misses if self.opt_misses else None


FIELDS = tuple(field.name for field in fields(Result))


def as_json(results: Iterable[Result]) -> str:
    return json_document(results=list(map(asdict, results)))


def csv_cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    guarded = isinstance(value, str) and value != "-" and value.startswith(FORMULA_STARTS)
    return f"'{value}" if guarded else value


def as_csv(results: Iterable[Result]) -> str:
    import csv
    import io

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(FIELDS)
    writer.writerows([csv_cell(getattr(result, name)) for name in FIELDS] for result in results)
    return text.getvalue()
