"""Prints the miss reduction over LRU of `shielded` with `adaptive`, beside the champions'.

python benchmarks/champions.py [--traces ../shared/traces] [--size 2MiB] [FOLDER]...

Each folder of traces gives one Markdown table. Writebacks are not counted as misses. The exit
status is 1 if a floor is missed in the default cache.
"""

import argparse
import sys
from pathlib import Path
from statistics import fmean

import hintcache

OURS = "`shielded`, `adaptive`"
RIVALS = ("drrip", "ship_pp", "hawkeye", "glider", "mockingjay")
# The heading, the policy and its hints.
COLUMNS = [
    *((f"`{policy}`", policy, None) for policy in RIVALS),
    (OURS, "shielded", "adaptive"),
    ("`mark0`, `adaptive`", "mark0", "adaptive"),
    ("`mark_predict`, `adaptive_phase`", "mark_predict", "adaptive_phase"),
    ("`opt_demand`", "opt_demand", None),
]
FLOORS = {"spec2006": 14, "programs": 8.5}
"""Of our mean, in percent."""
WORST = -2


def reductions(path, size):
    accesses = hintcache.read(path)
    return {
        heading: 100 * result.demand_reduction
        for heading, policy, hints in COLUMNS
        for result in hintcache.replay(accesses, policy, hints=hints, size=size, opt=False)
    }


def print_row(name, row):
    """The best of ours and the rivals is in bold, so that our losses show."""
    best = max(row[heading] for heading, _, _ in COLUMNS[: len(RIVALS) + 1])
    cells = [f"**{value:z.1f}**" if value == best else f"{value:z.1f}" for value in row.values()]
    print(f"| {' | '.join([name, *cells])} |", flush=True)


def table(folder, size):
    """Prints a folder's table and returns our column."""
    headings = [heading for heading, _, _ in COLUMNS]
    print(f"\n| {' | '.join([f'`{folder.name}`', *headings])} |\n|---|{'--:|' * len(headings)}")
    rows = []
    for path in sorted(folder.iterdir()):
        rows.append(reductions(path, size))
        print_row(path.name.partition(".")[0], rows[-1])
    for name, summary in (("mean", fmean), ("worst", min)):
        print_row(name, {heading: summary(row[heading] for row in rows) for heading in headings})
    return [row[OURS] for row in rows]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--traces", type=Path, default=Path("../shared/traces"))
    parser.add_argument("--size")
    options = parser.parse_args()
    missed = []
    for folder in options.folders or [options.traces / name for name in FLOORS]:
        if not folder.is_dir() or not any(folder.iterdir()):
            parser.error(f"{folder} is not a folder of traces")
        ours = table(folder, options.size)
        floor = None if options.size else FLOORS.get(folder.name)
        if floor and (fmean(ours) < floor or min(ours) < WORST):
            missed.append(f"{folder.name}: under a mean of {floor}%, or under {WORST}% on a trace")
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
