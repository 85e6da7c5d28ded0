"""`hintcache demo`."""

import shlex
from contextlib import chdir
from pathlib import Path

import click

from hintcache.cli import run

TRACE = Path(__file__).with_name("demo.csv.xz")
POLICIES = ("lru", "opt", "flush0", "mark0", "mark_predict")
HINTS = ("oracle(flip=0.05)",)


@click.command("demo")
def command() -> None:
    """Compare the policies on a real trace that comes with hintcache.

    \b
    Example:
      hintcache demo
    """
    arguments = [TRACE.name]
    arguments += [word for policy in POLICIES for word in ("-p", policy)]
    arguments += [word for source in HINTS for word in ("--hints", source)]
    print(f"$ hintcache run {shlex.join(arguments)}\n")
    with chdir(TRACE.parent):
        run.command.main(arguments, standalone_mode=False)
    print(
        f"\nThe trace is an excerpt of a recording of bzip2. Try your own settings on it:\n{TRACE}"
    )
