"""`hintcache record`."""

import signal
import sys
from pathlib import Path
from typing import Any

import click

from hintcache.c_shim.counts import count
from hintcache.c_shim.errors import HintcacheError
from hintcache.cli.console import working
from hintcache.cli.options import private_cache, shape_options

STREAM_SUFFIX = ".hcs"
STREAM_OPTIONS = ("sets", "ways", "size", "line_size", "l1i", "l1d", "l2")


@click.command("record", context_settings={"allow_interspersed_args": False})
@click.option("-o", "--out", required=True, metavar="OUT", help="The trace to write.")
@click.option("--skip", type=count, default=0, metavar="N", help="Instructions to leave out first.")
@click.option("--limit", type=count, metavar="N", help="End the program after N more.")
@click.option(
    "--format",
    type=click.Choice(["champsim", "stream"]),
    help="[default: stream if OUT is named .hcs, else champsim]",
)
@shape_options
@click.option("--line-size", type=int, metavar="BYTES", help="[default: 64]")
@private_cache("l1i", "64x8")
@private_cache("l1d", "64x12")
@private_cache("l2", "1024x8")
@click.argument("program", nargs=-1, required=True, metavar="-- PROGRAM [ARGS]...")
def command(out: str, skip: int, format: Any, program: tuple[str, ...], **options: Any) -> None:
    """Trace a Linux program under Valgrind.

    OUT is a ChampSim trace, or a stream of the LLC's accesses, which is far smaller and to which
    the cache options apply. A further .xz, .gz, .bz2 or .zst compresses it; ChampSim reads
    the first three. OUT.loads.json tells `hintcache explain` where each binary was loaded.

    \b
    Examples:
      hintcache record -o sort.champsim.xz --skip 1M --limit 10M -- sort big.txt
      hintcache record -o sort.hcs -- sort big.txt
    """
    from hintcache.c_shim.cache import Cache
    from hintcache.evaluation.functions import split_options
    from hintcache.trace_readers.binaries.load_map import SUFFIX
    from hintcache.trace_readers.recording.recorder import record

    format = format or ("stream" if STREAM_SUFFIX in Path(out).suffixes[-2:] else "champsim")
    source = click.get_current_context().get_parameter_source
    for name in STREAM_OPTIONS:
        if format == "champsim" and source(name) != click.core.ParameterSource.DEFAULT:
            raise HintcacheError(
                f"--{name.replace('_', '-')} has no effect on a ChampSim trace, which holds every"
                " instruction; give it to `run` or `explain`, or record with --format stream"
            )
    reading, shape = split_options(options)  # type: ignore[arg-type]
    # A job's time limit then ends the program and removes the drafts, as Ctrl-C does.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with working(Path(program[0]).name) as progress:
            done = record(program, out, format, skip, reading, shape.within(Cache()), progress)
    finally:
        signal.signal(signal.SIGTERM, usual)
    accesses = "" if done.accesses is None else f", {done.accesses:,} LLC accesses"
    summary = f"{done.instructions:,} instructions{accesses}"
    # Standard output is the program's.
    print(f"{out}: {summary}; its load map is {out}{SUFFIX}", file=sys.stderr)
