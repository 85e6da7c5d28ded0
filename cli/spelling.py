"""Spells out the symbols that the encoding of standard output lacks."""

import codecs
import io
import sys

SPELLINGS = {
    "α": "alpha", "β": "beta", "γ": "gamma", "η": "eta", "ε": "eps", "±": "+-", "≥": ">=",
    "≤": "<=", "×": "x", "·": "*", "÷": "/", "−": "-", "–": "-", "─": "-",
}  # fmt: skip
HANDLER = "hintcache-spelling"


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    symbols = error.object[error.start : error.end]
    return "".join(SPELLINGS.get(symbol) or ascii(symbol)[1:-1] for symbol in symbols), error.end


codecs.register_error(HANDLER, _spell)


def spelt(text: str) -> str:
    """As it will be printed, for whatever must know its width."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, HANDLER).decode(encoding)


def spell_out_symbols() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)
