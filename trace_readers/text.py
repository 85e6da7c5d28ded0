"""What the text formats share: whole lines, and the loop around a C parser."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from hintcache.c_shim.errors import HintcacheError
from hintcache.c_shim.native import ffi
from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.events import AccessBuffer, EventBuffer
from hintcache.trace_readers.reader import HEAD, Reader

MAX_LINE = 1 << 20
CONTROL = re.compile(rb"[\x00-\x06\x0e-\x19\x1c-\x1f]")


def is_text(head: bytes) -> bool:
    return not CONTROL.search(head, 0, 4096)


def whole_lines(head: bytes) -> bytes:
    """The head of a file without the line that it may end inside."""
    return head if len(head) < HEAD else head[: head.rfind(b"\n") + 1]


def is_comment(line: bytes) -> bool:
    return line.lstrip().startswith((b"#", b"//"))


@lru_cache(maxsize=1)
def sample(head: bytes) -> list[bytes]:
    """The first lines that are neither blank nor comments, stripped; none of a binary file."""
    lines = whole_lines(head).split(b"\n", 2000)[:2000] if is_text(head) else []
    return [line.strip() for line in lines if line.strip() and not is_comment(line)]


def shown(text: bytes) -> str:
    """A piece of a file, fit for a message of one line."""
    text = text.strip()
    return repr(text[:60].decode(errors="replace") + "…" * (len(text) > 60))


def line_blocks(stream: ByteStream) -> Iterator[bytes]:
    """Blocks of whole lines, each ending in a newline."""
    rest, offset = b"", 0
    for block in stream:
        end = block.rfind(b"\n") + 1
        if len(rest) + (block.find(b"\n") if end else len(block)) > MAX_LINE:
            raise stream.error(
                f"the line at byte {offset - len(rest)} is longer than the limit of "
                f"{MAX_LINE >> 20} MiB"
            )
        offset += len(block)
        if end:
            yield rest + memoryview(block)[:end]
            rest = b""
        rest += block[end:]
    if rest:
        yield rest + b"\n"


class TextReader(Reader):
    """A format whose lines a C function parses, until it meets one that it cannot take."""

    @abstractmethod
    def parse(self, text: Any, out: Any) -> None:
        """Calls the C parser with an `hc_text`, and an `hc_events` or `hc_columns`."""

    @abstractmethod
    def fault(self, line: bytes) -> str | None:
        """What is wrong with a line that the parser stopped at; None to skip the line."""

    lines_before = 0
    """How many lines to pass over at the start."""

    def batches(self) -> Iterator[Any]:
        buffer = EventBuffer() if self.level == "program" else AccessBuffer(self.has_hints)
        text = ffi.new("hc_text *")
        for block in line_blocks(self.stream):
            text.bytes, text.size, text.offset = ffi.from_buffer("uint8_t[]", block), len(block), 0
            error = None
            while text.offset < text.size and not error:
                if text.line >= self.lines_before:
                    self.parse(text, buffer.out)
                if buffer.out.capacity - buffer.out.count < 2:
                    yield buffer.take()
                elif text.offset < text.size:
                    error = self._pass_line(block, text)
            yield buffer.take()
            if error:
                raise error

    def _pass_line(self, block: bytes, text: Any) -> HintcacheError | None:
        start, text.offset = text.offset, block.index(b"\n", text.offset) + 1
        line = block[start : text.offset - 1]
        text.line += 1
        if text.line <= self.lines_before or is_comment(line) or not line.strip(b" \t\r\f\x1a"):
            return None
        if CONTROL.search(line):
            return self.stream.damaged(f"line {text.line}: the text turns to binary data")
        if (fault := self.fault(line)) is None:
            return None
        if text.offset == text.size and not self.stream.peek(1):
            return self.stream.damaged(f"line {text.line}, the last, may be truncated: {fault}")
        return self.stream.error(f"line {text.line}: {fault}")
