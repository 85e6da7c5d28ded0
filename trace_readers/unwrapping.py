"""Takes compressions, archives and text encodings off a stream, by content and in any nesting."""

from hintcache.trace_readers.byte_stream import ByteStream
from hintcache.trace_readers.compression import COMPRESSIONS, decompress

MAX_LAYERS = 8


def _inner(stream: ByteStream) -> ByteStream | None:
    start = stream.peek(512)
    for compression in COMPRESSIONS:
        if compression.starts(start):
            return stream.layer(compression.name, decompress(stream, compression))
    return None


def unwrap(stream: ByteStream) -> ByteStream:
    """The innermost content of a stream."""
    while inner := _inner(stream):
        if len(inner.layers) > MAX_LAYERS:
            raise stream.error(f"it is packed more than the limit of {MAX_LAYERS} layers deep")
        stream = inner
    return stream
