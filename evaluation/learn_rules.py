"""Static hints from a training run: each place gets the truth of most of its accesses."""

import os
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from hintcache.c_shim.cache import format_size
from hintcache.c_shim.errors import HintcacheError
from hintcache.evaluation.blame import COLUMNS, Tallies
from hintcache.evaluation.explain import Explanation
from hintcache.evaluation.places import Place
from hintcache.predictors.rules_file import Rule, RuleFile

FEWEST_ACCESSES, SMALLEST_SHARE = 16, 0.001
"""Below either, a place gets no rule: it matters little, and the file stays small."""
DEFAULT_SHARE = 0.1
"""The places without a rule must be this share of the accesses to turn the default to 1."""
TRUTHS = slice(COLUMNS.index("truth0"), COLUMNS.index("truth1") + 1)

Key = tuple[str, str, str | None]
"""A rule's kind, target and binary."""


def learn_rules(explanation: Explanation, path: str) -> tuple[RuleFile, str]:
    """The rules, and the text of their file."""
    votes, writebacks, rest = _votes(explanation)
    total = sum(int(tally[TRUTHS].sum()) for _, tally in explanation.rows)
    kept = {}
    for key, truths in sorted(votes.items(), key=lambda pair: -int(pair[1].sum())):
        if truths.sum() >= max(FEWEST_ACCESSES, SMALLEST_SHARE * total):
            kept[key] = truths
        else:
            rest += truths
    if not kept:
        raise HintcacheError(
            f"{explanation.trace}: no {explanation.by} with a name has enough accesses for a rule"
        )
    default = _majority(rest) and rest.sum() >= DEFAULT_SHARE * total
    writeback = _majority(writebacks) if writebacks.any() else default
    rules = tuple(Rule(*key[:2], _majority(truths), key[2]) for key, truths in kept.items())
    file = RuleFile(path, rules, bool(default), bool(writeback), _binaries(explanation, path))
    remarks = (f"true of {t.max() / t.sum():.0%} of {t.sum():,} accesses" for t in kept.values())
    cache = explanation.cache
    size = format_size(cache.sets * cache.ways * cache.line_size)
    heading = f"From the {explanation.setup} truth of {explanation.trace} in a cache of {size}."
    return file, file.text(heading, remarks)


def _majority(truths: Tallies) -> bool:
    return bool(truths[1] > truths[0])


def _votes(explanation: Explanation) -> tuple[dict[Key, Tallies], Tallies, Tallies]:
    """The true 0s and 1s of each possible rule, of the writebacks, and of all else."""
    votes = defaultdict[Key, Tallies](lambda: np.zeros(2, np.int64))
    writebacks, rest = np.zeros((2, 2), np.int64)
    files = {place.file for place, _ in explanation.rows if place.file}
    namesakes = Counter(Path(file).name for file in files)
    for place, tally in explanation.rows:
        if key := _key(place, explanation, namesakes):
            votes[key] += tally[TRUTHS]
        elif place.kind == "writebacks":
            writebacks += tally[TRUTHS]
        else:
            rest += tally[TRUTHS]
    return votes, writebacks, rest


def _key(place: Place, explanation: Explanation, namesakes: Counter[str]) -> Key | None:
    """A PC would not outlast a rebuild, so it gets a rule only in a ranking of PCs."""
    if place.kind == "pc" == explanation.by:
        return "pc", place.name, None
    if place.kind not in ("function", "line", "object") or place.binary is None:
        return None
    main = explanation.program.main
    binary = None if main and place.binary == main.elf.path else Path(place.binary).name
    if place.kind == "line" and place.file and namesakes[Path(place.file).name] == 1:
        return "line", f"{Path(place.file).name}:{place.line}", binary
    return place.kind, place.name, binary


def _binaries(explanation: Explanation, path: str) -> tuple[str, ...]:
    """Where the training run had no load map, other runs will probably have none."""
    program, folder = explanation.program, Path(path).resolve().parent
    if program.loads or explanation.by == "pc":
        return ()
    return tuple(
        os.path.relpath(Path(binary.elf.path).resolve(), folder)
        + (f"@{binary.base:#x}" if binary.elf.movable else "")
        for binary in program.binaries
    )
