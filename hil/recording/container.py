"""An MCAP file that is whole after every write.

The library's own writer is whole only once it is finished, keeps every chunk's index in memory, and costs a tenth of
a cycle for each message. So messages and chunks are framed here, and the other records are the library's.
"""

import os
import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from io import BytesIO
from itertools import chain
from struct import Struct
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, Final

import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream, RecordBuilder
from mcap.exceptions import McapError
from mcap.opcode import Opcode

MAGIC: Final = b"\x89MCAP0\r\n"
_RECORD: Final = Struct("<BQ")  # opcode, length
_MESSAGE: Final = Struct("<BQHIQQ")  # and channel, sequence, time logged, time published
_MESSAGE_FIELDS: Final = _MESSAGE.size - _RECORD.size
_INDEX: Final = Struct("<BQHI")  # and channel, length of its entries
_TO_INDEX: Final = Struct("<xQH4xQ")  # of a message: length, channel, time logged
_CHUNK: Final = Struct("<BQQQQII4sQ")  # and first time, last time, size, checksum, compression, packed size
_CHUNK_INDEX_HEAD: Final = Struct("<QQQQI")  # first time, last time, start, length, and the length of the places
_PLACE: Final = Struct("<HQ")  # channel, start of its index
_CHUNK_INDEX_TAIL: Final = Struct("<QI4sQQ")  # length of the indexes, compression, packed size, size
_ZSTD: Final = 4, b"zstd"
_OF_MESSAGE, _OF_CHUNK, _OF_INDEX, _OF_CHUNK_INDEX = map(
    int, (Opcode.MESSAGE, Opcode.CHUNK, Opcode.MESSAGE_INDEX, Opcode.CHUNK_INDEX)
)
_LARGEST_RECORD: Final = 64_000_000
_INDEX_IN_MEMORY: Final = 1 << 16
# Its table is so small that it does not push the cycle out of the processor's cache.
_QUICK: Final = zstandard.ZstdCompressionParameters.from_level(1, hash_log=11, min_match=5)
# A tenth smaller, for some 2 ms a chunk. Higher levels gain nothing.
_THOROUGH: Final = zstandard.ZstdCompressionParameters.from_level(13, source_size=16_000)
_UNREADABLE: Final = (struct.error, McapError, zstandard.ZstdError, UnicodeError, OverflowError)


def framed(channel: int, sequence: int, time_ns: int, data: bytes | bytearray) -> bytes:
    return _MESSAGE.pack(_OF_MESSAGE, _MESSAGE_FIELDS + len(data), channel, sequence, time_ns, time_ns) + data


def head_of(channel: int, size: int) -> Callable[[int, int, int], bytes]:
    """What `framed` puts before data of that size, from the sequence number and twice the time."""
    return partial(_MESSAGE.pack, _OF_MESSAGE, _MESSAGE_FIELDS + size, int(channel))


def unframed(messages: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """The arguments of `framed`, for each of them."""
    at = 0
    while at < len(messages):
        _, length, channel, sequence, time_ns, _ = _MESSAGE.unpack_from(messages, at)
        start, at = at + _MESSAGE.size, at + _RECORD.size + length
        yield channel, sequence, time_ns, messages[start:at]


def _bytes_of(*several: records.McapRecord) -> bytes:
    builder = RecordBuilder()
    for record in several:
        record.write(builder)
    data: bytes = builder.end()  # type: ignore[no-untyped-call]
    return data


_DATA_END: Final = _bytes_of(records.DataEnd(0))
_WITHOUT_SUMMARY: Final = _DATA_END + _bytes_of(records.Footer(0, 0, 0)) + MAGIC


class McapWriter:
    """Each chunk goes out with a footer behind it, which the next one writes over. Any method may raise OSError."""

    def __init__(self, descriptor: int, schemas: Sequence[records.Schema], channels: Sequence[records.Channel]) -> None:
        self._descriptor, self._schemas, self._channels = descriptor, schemas, channels
        self._chunk_index = SpooledTemporaryFile(_INDEX_IN_MEMORY)  # noqa: SIM115
        self._counts: Counter[int] = Counter()
        self._chunks = self._end = self._first_ns = self._last_ns = 0

    def begin(self, library: str, *, thorough: bool) -> None:
        self._compressor = zstandard.ZstdCompressor(compression_params=_THOROUGH if thorough else _QUICK)
        self._append(MAGIC + _bytes_of(records.Header("", library), *self._schemas, *self._channels))
        self._cut_at(self._end + len(_WITHOUT_SUMMARY))

    def add_chunk(self, *runs: bytes) -> None:
        """Of messages that are `framed`. Each run is compressed by its own statistics."""
        messages = b"".join(runs)
        entries: defaultdict[int, list[int]] = defaultdict(list)
        offset, size, unpack = 0, len(messages), _TO_INDEX.unpack_from
        while offset < size:
            length, channel, time_ns = unpack(messages, offset)
            entries[channel] += time_ns, offset
            offset += length + 9
        times = [pairs[::2] for pairs in entries.values()]
        first, last, packed = min(map(min, times)), max(map(max, times)), self._packed(runs, size)
        fields = first, last, size, zlib.crc32(messages), *_ZSTD, len(packed)
        chunk = _CHUNK.pack(_OF_CHUNK, _CHUNK.size - _RECORD.size + len(packed), *fields) + packed
        start, indexes, places = self._end, b"", b""
        for channel, pairs in entries.items():
            places += _PLACE.pack(channel, start + len(chunk) + len(indexes))
            length = 8 * len(pairs)
            indexes += _INDEX.pack(_OF_INDEX, length + 6, channel, length) + struct.pack(f"<{len(pairs)}Q", *pairs)
            self._counts[channel] += len(pairs) // 2
        self._append(chunk + indexes)
        head = _CHUNK_INDEX_HEAD.pack(first, last, start, len(chunk), len(places))
        index = head + places + _CHUNK_INDEX_TAIL.pack(len(indexes), *_ZSTD, len(packed), size)
        self._chunk_index.write(_RECORD.pack(_OF_CHUNK_INDEX, len(index)) + index)
        self._first_ns, self._last_ns = min(self._first_ns or first, first), max(self._last_ns, last)
        self._chunks += 1

    def finish(self) -> None:
        """Adds the summary, with which a viewer can seek."""
        statistics = records.Statistics(
            attachment_count=0,
            channel_count=len(self._channels),
            channel_message_counts=dict(self._counts),
            chunk_count=self._chunks,
            message_count=self._counts.total(),
            message_end_time=self._last_ns,
            message_start_time=self._first_ns,
            metadata_count=0,
            schema_count=len(self._schemas),
        )
        footer = _bytes_of(records.Footer(self._end + len(_DATA_END), 0, 0)) + MAGIC
        self._chunk_index.seek(0)
        chunk_index = iter(lambda: self._chunk_index.read(_INDEX_IN_MEMORY), b"")
        self._write(chain([_DATA_END + _bytes_of(*self._schemas, *self._channels, statistics)], chunk_index, [footer]))

    def close(self) -> None:
        with suppress(OSError):
            self._chunk_index.close()

    def _packed(self, runs: tuple[bytes, ...], size: int) -> bytes:
        stream = self._compressor.compressobj(size)
        blocks = [stream.compress(run) + stream.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK) for run in runs[:-1]]
        return b"".join(blocks) + stream.compress(runs[-1]) + stream.flush()

    def _append(self, data: bytes) -> None:
        self._write([data + _WITHOUT_SUMMARY])
        self._end += len(data)

    def _write(self, pieces: Iterable[bytes]) -> None:
        """From the end of the data. If that fails, the footer goes back to where there was room for it before."""
        at = self._end
        try:
            for piece in pieces:
                while piece:
                    count = os.pwrite(self._descriptor, piece, at)
                    at, piece = at + count, piece[count:]
        except OSError:
            with suppress(OSError):
                os.pwrite(self._descriptor, _WITHOUT_SUMMARY, self._end)
            self._cut_at(self._end and self._end + len(_WITHOUT_SUMMARY))
            raise

    def _cut_at(self, size: int) -> None:
        with suppress(OSError):  # a device cannot be
            os.ftruncate(self._descriptor, size)


class DamageError(ValueError):
    def __init__(self, offset: int, what: str) -> None:
        super().__init__(what)
        self.offset = offset


def read_messages(
    file: BinaryIO, topics: Container[str], known: Container[str]
) -> Iterator[tuple[str, int, int, bytes]]:
    """Topic, sequence, time and data, in the order of the file, as far as it goes. Damage raises `DamageError`.

    No checksum covers a channel, so a message on one whose topic is not `known` counts as damage.
    """
    wanted: dict[int, str] = {}
    declared: dict[int, str] = {}
    for offset, run in _runs_of_records(file):
        at, size = 0, len(run)
        try:
            while at < size:
                if run[at] == _OF_MESSAGE:
                    _, length, channel, sequence, time_ns, _ = _MESSAGE.unpack_from(run, at)
                    if channel in wanted:
                        yield wanted[channel], sequence, time_ns, run[at + _MESSAGE.size : at + length + 9]
                    elif declared.get(channel, "") not in known:
                        raise DamageError(offset, "a message is on a channel that no recording has")
                else:
                    opcode, length = _RECORD.unpack_from(run, at)
                    if opcode == Opcode.CHANNEL:
                        found = records.Channel.read(ReadDataStream(BytesIO(run[at + 9 : at + length + 9])))
                        declared[found.id] = found.topic
                        wanted = {number: topic for number, topic in declared.items() if topic in topics}
                at += length + 9
        except _UNREADABLE as error:
            raise DamageError(offset, f"a record cannot be read ({error})") from None


def _runs_of_records(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """What each chunk holds, and each channel or message outside of one."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - len(MAGIC), 0))
    is_closed = file.read() == MAGIC
    offset, decompressor = file.seek(len(MAGIC)), zstandard.ZstdDecompressor()
    before, last_chunk_end = 0, offset
    while len(head := file.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        end = offset + _RECORD.size + length
        if opcode == Opcode.DATA_END:
            return
        if end > size and not is_closed:  # it was cut short
            return
        if end > size or length > _LARGEST_RECORD or opcode == 0:
            raise DamageError(offset, "a record has an impossible head")
        if opcode == _OF_INDEX and before not in (_OF_CHUNK, _OF_INDEX):
            raise DamageError(last_chunk_end, "an index follows no chunk")
        before, last_chunk_end = opcode, end if opcode in (_OF_CHUNK, _OF_INDEX) else last_chunk_end
        if opcode == Opcode.CHUNK:
            yield offset, _unpacked(file.read(length), offset, decompressor)
        elif opcode in (Opcode.CHANNEL, Opcode.MESSAGE):
            yield offset, head + file.read(length)
        offset = file.seek(end)


def _unpacked(body: bytes, offset: int, decompressor: zstandard.ZstdDecompressor) -> bytes:
    try:
        chunk = records.Chunk.read(ReadDataStream(BytesIO(body)))
        data: bytes = chunk.data
        if chunk.compression == "zstd" and chunk.uncompressed_size <= _LARGEST_RECORD:
            data = decompressor.stream_reader(data).read(chunk.uncompressed_size)
    except _UNREADABLE as error:
        raise DamageError(offset, f"a chunk cannot be unpacked ({error})") from None
    if chunk.compression not in ("", "zstd"):
        raise DamageError(offset, f"a chunk is packed with {chunk.compression[:20]!r}, and only zstd is read")
    if len(data) != chunk.uncompressed_size or chunk.uncompressed_crc not in (0, zlib.crc32(data)):
        raise DamageError(offset, "a chunk fails its checksum")
    return data
