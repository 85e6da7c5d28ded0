"""Searches for an input that breaks a claimed guarantee, and makes it small.

The paper's definition allows any additive constant, which no single input can exceed. So unless
the constant is given, a claim counts as broken only by a family on which the excess keeps growing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from hintcache.c_shim.rng import Rng
from hintcache.evaluation.claim import Claim
from hintcache.evaluation.hard_inputs import Family, known_families, random_family, with_errors
from hintcache.evaluation.instances import Instance, instance
from hintcache.evaluation.player import Player
from hintcache.evaluation.progress import Progress, quiet

USUAL_WAYS = (2, 3, 4, 8, 16)
USUAL_TRIES = 2000
GROWTH, LONGEST = 8, 500_000
"""From one length of a family to the next, and where that ends."""
WITNESSES, PATIENCE = 3, 40
"""It stops at this many broken families, or this many tries after the first."""
SHRINKING_WORK = 3_000_000
FEW_RUNS, MANY_RUNS = 8, 512
ROUNDING = 1e-6


class Trial(NamedTuple):
    instance: Instance
    cost: float
    margin: float
    limit: float

    @property
    def excess(self) -> float:
        return self.cost - self.limit

    def exceeds(self, allowed: float) -> bool:
        return self.excess - self.margin > allowed + ROUNDING


@dataclass(frozen=True)
class Counterexample:
    smallest: Trial
    family: str
    long: Trial
    """The member of the family that showed the claim to be false."""


class Search:
    def __init__(self, player: Player, claim: Claim, additive: float | None = None) -> None:
        self.player, self.claim, self.additive = player, claim, additive
        self.tries = 0
        self.largest_excess = 0.0
        """That was certain, on any input."""

    def run(
        self, ways: Sequence[int], tries: int = USUAL_TRIES, progress: Progress = quiet
    ) -> Counterexample | None:
        for k in ways:
            self.claim.at(k)
        found, rng = list[tuple[Family, Trial]](), Rng(self.player.seed)
        for family in self._families(ways, rng):
            progress("searching", self.tries / tries)
            self.tries += 1
            if witness := self._witness(family, rng):
                found.append((family, witness))
                tries = min(tries, self.tries + PATIENCE)
            if self.tries >= tries or len(found) == WITNESSES:
                break
        progress("shrinking", None)
        shrunk = [Counterexample(self._shrink(long), family.name, long) for family, long in found]
        return min(shrunk, key=lambda each: len(each.smallest.instance), default=None)

    def _families(self, ways: Sequence[int], rng: Rng) -> Iterator[Family]:
        for k in ways:
            known = list(known_families(self.player, k))
            for family in known:  # finds out whether the policy is randomised
                self.player.cost(family.build(20 * k + 100), 1 if self.player.randomised else 3)
            yield from known
        for k in cycle(ways):
            yield random_family(self.player, k, rng)

    def _try(self, instance: Instance, runs: int) -> Trial:
        cost, margin = self.player.cost(instance, runs if self.player.randomised else 1)
        return Trial(instance, cost, margin, self.claim.limit(instance, self.player.setup))

    def _witness(self, family: Family, rng: Rng) -> Trial | None:
        k, length, last = family.ways, 30 * family.ways + 60, None
        if self.additive is not None:
            short = self._breaking(family.build(k + 1 + rng.below(6 * k)))
            if short and (short := self._confirmed(short)):
                return short
        # The first k misses earn the policy this much, which hides a slow growth.
        head_start = max(self.claim.at(k)[0] - 1, 0) * k
        for stage in range(1, 9):
            trial = self._try(family.build(length), FEW_RUNS // 2 if stage == 1 else FEW_RUNS)
            gain = trial.excess + head_start
            if gain - trial.margin / (2 if stage == 1 else 1) <= ROUNDING:
                break
            if stage > 1 or not trial.margin:
                self.largest_excess = max(self.largest_excess, trial.excess - trial.margin)
            if (
                self.additive is not None
                and trial.exceeds(self.additive)
                and self._confirmed(trial)
            ):
                return trial
            # The first length is too short for a fair comparison of rates.
            if last is not None and gain < last * (GROWTH / 2 if stage > 2 else 1.5):
                break
            if stage > 2 and trial.exceeds(self.additive or 0):
                return trial
            length, last = length * GROWTH, gain
            if length > LONGEST:
                break
        return None

    def _breaking(self, instance: Instance) -> Trial | None:
        """Takes more runs only while they could settle it."""
        allowed, runs = self.additive or 0, FEW_RUNS
        while True:
            trial = self._try(instance, runs)
            if trial.exceeds(allowed) and (runs > FEW_RUNS or not trial.margin):
                return trial
            if trial.excess <= allowed + ROUNDING or runs >= MANY_RUNS // 4:
                return None
            runs *= 4

    def _confirmed(self, trial: Trial) -> Trial | None:
        """New seeds, since the search has picked whatever looked bad. A policy that has seemed
        deterministic gets them too."""
        runs = min(max(200_000 // len(trial.instance), 4 * FEW_RUNS), MANY_RUNS)
        cost, margin = self.player.cost(trial.instance, runs if trial.margin else 4 * FEW_RUNS)
        again = trial._replace(cost=cost, margin=margin)
        return again if again.exceeds(self.additive or 0) else None

    def _shrink(self, witness: Trial) -> Trial:
        steps, stop = [witness], self.player.work + SHRINKING_WORK
        while self.player.work < stop:
            for smaller in self._smaller(steps[-1].instance):
                if self.player.work >= stop:
                    break
                if trial := self._breaking(smaller):
                    steps.append(trial)
                    break
            else:
                break
        return next(filter(None, map(self._confirmed, reversed(steps[1:]))), witness)

    def _smaller(self, whole: Instance) -> Iterator[Instance]:
        """Its beginnings, then without a stretch, and last with its pages numbered in order."""
        k, length, setup = whole.ways, len(whole), self.player.setup
        end = 1
        while end < length:
            yield instance(k, whole.pages[:end], whole.hints[:end])
            end += 1 + end // 4
        wrong, size = with_errors(whole, setup).hints, length // 2
        while size:
            for first in range(0, length, size if length > 32 else 1):
                gone = slice(first, first + size)
                pages = np.delete(whole.pages, gone)
                same_hints = instance(k, pages, np.delete(whole.hints, gone))
                same_errors = with_errors(instance(k, pages, np.delete(wrong, gone)), setup)
                yield same_hints
                if not np.array_equal(same_errors.hints, same_hints.hints):
                    yield same_errors
            size //= 2
        numbers: dict[int, int] = {}
        renamed = [numbers.setdefault(page, len(numbers)) for page in whole.pages.tolist()]
        if renamed != whole.pages.tolist():
            yield instance(k, renamed, whole.hints)
