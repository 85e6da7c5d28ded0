"""Tables on standard output, and a progress bar on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from threading import Lock
from time import monotonic
from typing import Any

BAR_DELAY = 0.5
"""Seconds of work before a bar is worth drawing."""
UNLIMITED = 10_000


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are text and the rest numbers. No cell is ever cut."""
    from rich.box import Box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rule = Box("    \n    \n ── \n" + "    \n" * 5)
    table = Table(box=rule, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if index < left else "right")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=UNLIMITED, highlight=False)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def number(value: float | None, pattern: str = ",.0f") -> str:
    return "" if value is None else format(value, pattern)


@contextmanager
def working(subject: str = "") -> Iterator[Callable[[str, float | None], None]]:
    """Gives a `Progress`. Meanwhile what a user's code prints goes to standard error."""
    began, lock, bars = monotonic(), Lock(), list[Any]()
    on_terminal = sys.stderr.isatty()

    def report(stage: str, share: float | None) -> None:
        if on_terminal and monotonic() - began > BAR_DELAY:
            with lock:
                if not bars:
                    bars.append(stack.enter_context(_new_bar()))
                _show(bars[0], f"{stage} {subject}".strip(), share)

    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(sys.stderr))
        yield report


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(file=sys.stderr),
        transient=True,
    )


def _show(bar: Any, description: str, share: float | None) -> None:
    if bar.tasks and bar.tasks[0].description != description:
        bar.remove_task(bar.tasks[0].id)
    if not bar.tasks:
        bar.add_task(description, total=None if share is None else 1.0)
    bar.update(bar.tasks[0].id, completed=share or 0)
