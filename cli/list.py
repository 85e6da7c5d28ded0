"""`hintcache list`."""

import inspect
from typing import TYPE_CHECKING, Any

import click

from hintcache.cli.console import print_table
from hintcache.cli.options import json_option

if TYPE_CHECKING:
    from hintcache.c_shim.twins import Builtin


def call_of(cls: type["Builtin"]) -> str:
    parameters = [
        parameter.name
        if parameter.default is parameter.empty
        else f"{parameter.name}={parameter.default}"
        for parameter in inspect.signature(cls).parameters.values()
    ]
    return f"{cls.name}({', '.join(parameters)})" if parameters else cls.name


def describe(cls: type["Builtin"]) -> dict[str, Any]:
    """What needs arguments before it can be built has no state of its own to show."""
    from hintcache.c_shim.cache import Cache
    from hintcache.policies.opt import Opt
    from hintcache.predictors.oracle import Oracle

    complete = all(p.default is not p.empty for p in inspect.signature(cls).parameters.values())
    sample = cls() if complete else None
    made_of_parts = any(
        "Policy" in str(p.annotation) for p in inspect.signature(cls).parameters.values()
    )
    return {
        "name": cls.name,
        "call": call_of(cls),
        "hints": "its parts'"
        if made_of_parts and not sample
        else getattr(sample or cls, "setup", None),
        "uses_future": issubclass(cls, Opt | Oracle),
        "state_bits": sample.state_bits(Cache()) if sample else None,
        "source": cls.source or None,
        "summary": (inspect.getdoc(cls) or "").partition("\n")[0],
    }


def row(entry: dict[str, Any]) -> list[str]:
    from hintcache.c_shim.cache import format_size

    bits = entry["state_bits"]
    state = (
        "offline" if entry["uses_future"] else "" if bits is None else format_size(-(-bits // 8))
    )
    return [entry["call"], entry["hints"] or "", entry["source"] or entry["summary"], state]


@click.command("list")
@json_option
def command(json: bool) -> None:
    """Name the policies and the hint sources.

    \b
    Example:
      hintcache list
    """
    from json import dumps

    from hintcache.policies.registry import POLICIES
    from hintcache.predictors.registry import HINT_SOURCES

    policies, sources = ([*map(describe, c.classes())] for c in (POLICIES, HINT_SOURCES))
    if json:
        print(dumps({"version": 1, "policies": policies, "hint_sources": sources}, indent=2))
        return
    print_table(["policy (-p)", "hints it needs", "source", "state"], map(row, policies), left=3)
    print()
    print_table(["hint source (--hints)", "gives", "source", "state"], map(row, sources), left=3)
    print(
        "\nState is what hardware would need for a 2 MiB, 16-way cache."
        "\nYour own policy or predictor is my.py:Name. A file of hints is bits.npy or bits.txt."
    )
