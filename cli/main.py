"""The `hintcache` command: finds the subcommand, and decides how a failure looks."""

import os
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import click

from hintcache import __version__
from hintcache.c_shim.errors import HintcacheError, HintcacheWarning, unknown

COMMANDS = (
    "demo",
    "run",
    "sweep",
    "report",
    "info",
    "convert",
    "record",
    "explain",
    "list",
)
BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


class Commands(click.Group):
    """Imports only the subcommand that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        found: click.Command = import_module(f"hintcache.cli.{cmd_name}").command
        return found


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="hintcache %(version)s")
def hintcache() -> None:
    """Cache replacement with one predicted bit per access.

    \b
    Example:
      hintcache run trace.xz -p lru -p opt -p mark0 --hints 'oracle(flip=0.05)'
    """


def printable(text: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def say(kind: str, message: object) -> None:
    """One line on standard error, whatever characters a file's name or content brought in."""
    print(f"hintcache: {kind}: {printable(message)}", file=sys.stderr)


def show_warnings_as_lines() -> None:
    usual, seen = warnings.showwarning, set[str]()

    def show(message: Warning | str, category: type[Warning], *place: object) -> None:
        if category is not HintcacheWarning:
            usual(message, category, *place)  # type: ignore[arg-type]
        elif str(message) not in seen:
            seen.add(str(message))
            say("warning", message)

    warnings.showwarning = show  # type: ignore[assignment]
    warnings.simplefilter("always", HintcacheWarning)


def show_traceback(error: Exception) -> None:
    """From the first frame of the user's own code, if there is one."""
    import traceback

    ours = ("hintcache", "click", "contextlib", "concurrent", "importlib")
    first = error.__traceback__
    while first and str(first.tb_frame.f_globals.get("__name__")).partition(".")[0] in ours:
        first = first.tb_next
    whole = None if isinstance(error, SyntaxError) else error.__traceback__
    traceback.print_exception(type(error), error, first or whole)


def status_of(arguments: list[str]) -> int:
    try:
        status = hintcache.main(arguments, "hintcache", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except click.exceptions.NoArgsIsHelpError as error:
        print(error.format_message())
        return 0
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(Path(os.devnull).open("w").fileno(), sys.stdout.fileno())  # noqa: SIM115
        return PIPE_CLOSED
    except click.ClickException as error:
        say("error", " ".join(error.format_message().split()))
    except HintcacheError as error:
        say("error", error)
    except MemoryError:
        say("error", "out of memory; try --limit, a smaller cache, or --no-opt with online hints")
    except Exception as error:
        show_traceback(error)
        return 1
    return BAD_INPUT


def main() -> NoReturn:
    show_warnings_as_lines()
    sys.exit(status_of(sys.argv[1:]))
