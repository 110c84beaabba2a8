"""A text file as blocks of whole lines in UTF-8, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from compcov import limits, ways
from compcov.errors import AmbiguousError, CompcovError
from compcov.notes import Note, Remedy

FIRST_BLOCK = 1 << 19  # the guesses are made on this much
BLOCK = 1 << 22

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_PAGES = ("cp1252", "mac_roman")  # the only ones that are guessed
_CODE_PAGES = (*_WESTERN_PAGES, "cp1250", "cp1251", "cp850", "gbk", "cp932", "cp949")
_COMMON = set("éèêëàâçîïôùûüöäßñáíóúãõåøæœÉÈÀÇÖÄÜµ°²³±€’–\xa0")
_NON_ASCII_IN_CONTEXT = re.compile(r"(?<=(.))([^\x00-\x7f])(?=(.))", re.DOTALL)
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x19]")

# Each guess looks at the first bytes only, so that a large file costs no more.
_WIDE_SAMPLE = 2000
_BINARY_SAMPLE = 4096
_CODE_PAGE_SAMPLE = 200_000
# In UTF-16 every ASCII character has a zero byte, and always on the same side.
_LEAST_ZERO_SHARE = 1 / 4
_ZERO_IMBALANCE = 10
_MOST_CONTROL_SHARE = 1 / 50  # text has next to no control bytes
_LEAST_PLAUSIBILITY = 0.75  # below it the user is asked, since a wrong guess garbles names
_LONGEST_QUOTED = 20_000  # bytes searched back for the start of a quoted cell, to save time


class Chunk(NamedTuple):
    text: bytes
    first_line: int
    lines: int


def utf16_or_32(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    sample = head[:_WIDE_SAMPLE]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > _LEAST_ZERO_SHARE * len(sample) and more > _ZERO_IMBALANCE * fewer:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _is_binary(head: bytes) -> bool:
    sample = head[:_BINARY_SAMPLE]
    return len(_CONTROL_BYTE.findall(sample)) > _MOST_CONTROL_SHARE * len(sample)


def _plausibility(raw: bytes, encoding: str) -> float:
    """The share of non-ASCII characters that West European text would hold where they stand."""
    text = raw[:_CODE_PAGE_SAMPLE].decode(encoding, "replace")
    in_context = _NON_ASCII_IN_CONTEXT.findall(f" {text} ")
    if not in_context:
        return 1.0
    plausible = sum(
        character in _COMMON
        and (before.isascii() or after.isascii())
        and not (character.isupper() and before.islower())
        for before, character, after in in_context
    )
    return plausible / len(in_context)


def _codec_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        b"\n\0\0\0".decode(name, "replace")  # fails for codecs that are not for text, such as hex
    except (LookupError, ValueError) as error:
        raise CompcovError(
            f"There is no encoding '{encoding}'. Try utf-8, cp1252, mac_roman or utf-16."
        ) from error
    return name


class Decoder:
    """ASCII needs no decision, so the encoding is settled by the first other byte."""

    def __init__(self, stream: IO[bytes], source: str, encoding: str | None) -> None:
        self.stream = stream
        self.source = source
        self.encoding = _codec_name(encoding) if encoding else None
        self.notes: list[Note] = []

    def blocks(self) -> Iterator[Chunk]:
        pieces = self._pieces()
        held = next(pieces, b"")
        line = 1
        while held:
            following = next(pieces, b"")
            cut = _last_line_end(held) if following else len(held)
            rest = held[cut:]
            limits.LINE_BYTES.check(len(rest), f"{self.source}, after line {line}")
            text = self._utf8(_unix_ends(held[:cut]), line)
            held = rest + following
            self._check_lengths(text, line)
            # NumPy counts faster than bytes.count does.
            ends = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            if text:
                yield Chunk(text, line, ends if text.endswith(b"\n") else ends + 1)
            line += ends

    def _pieces(self) -> Iterator[bytes]:
        """Pieces in which a line end is one ASCII byte, or two."""
        head = self.stream.read(FIRST_BLOCK)
        self.encoding = self.encoding or utf16_or_32(head)
        if self.encoding and self.encoding.startswith(("utf-16", "utf-32")):
            wide_encoding = self.encoding
            self.encoding = "utf-8"
            return self._narrowed(self._read_on(head), wide_encoding)
        if head.startswith(codecs.BOM_UTF8):
            head = head.removeprefix(codecs.BOM_UTF8)
            self.encoding = self.encoding or "utf-8"
        elif _is_binary(head):
            raise CompcovError(
                f"{self.source} is neither text nor a format that compcov reads. Save it as CSV."
            )
        return self._read_on(head)

    def _read_on(self, piece: bytes) -> Iterator[bytes]:
        while piece:
            yield piece
            piece = self.stream.read(self._next_size())

    def _narrowed(self, pieces: Iterator[bytes], wide_encoding: str) -> Iterator[bytes]:
        """Recode the pieces of a file from UTF-16 or UTF-32 to UTF-8."""
        decoder = codecs.getincrementaldecoder(wide_encoding)()
        try:
            for piece in pieces:
                yield decoder.decode(piece).encode()
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise CompcovError(
                f"{self.source} is not whole UTF-16 or UTF-32 text.",
                Remedy("Save it again, or name its encoding", ways.reading("encoding")),
            ) from error

    def _next_size(self) -> int:
        """Up to a line's end if the stream lets us look ahead, which spares copying the block."""
        if not self.stream.seekable():
            return BLOCK
        here = self.stream.tell()
        self.stream.seek(here + BLOCK)
        extra = len(self.stream.readline(limits.LINE_BYTES.most))
        self.stream.seek(here)
        return BLOCK + extra

    def _check_lengths(self, text: bytes, first_line: int) -> None:
        longest = limits.LINE_BYTES.most
        start = 0
        while len(text) - start > longest:
            end = text.rfind(b"\n", start, start + longest + 1)
            if end < 0:
                line = first_line + text.count(b"\n", 0, start)
                long_line = text[start:].partition(b"\n")[0]
                limits.LINE_BYTES.check(len(long_line), f"{self.source}, line {line}")
            start = end + 1

    def _utf8(self, raw: bytes, first_line: int) -> bytes:
        if raw.isascii():
            return raw
        try:
            text = raw.decode(self.encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = first_line + raw.count(b"\n", 0, error.start)
            place = f"{self.source}, line {line}"
            if self.encoding or _partly_utf8(raw):
                raise CompcovError(
                    f"{place}: the byte 0x{raw[error.start]:02X} "
                    f"does not fit the encoding {self.encoding or 'utf-8'}.",
                    Remedy("Retype that character, or name the encoding", ways.reading("encoding")),
                ) from error
            self._guess_code_page(raw, place)
            return self._utf8(raw, first_line)
        self.encoding = self.encoding or "utf-8"
        return text.encode(errors="replace")

    def _guess_code_page(self, raw: bytes, place: str) -> None:
        self.encoding = max(_WESTERN_PAGES, key=lambda page: _plausibility(raw, page))
        if _plausibility(raw, self.encoding) < _LEAST_PLAUSIBILITY:
            problem = f"{place}: this is not UTF-8, and its encoding cannot be told."
            raise AmbiguousError(problem, "encoding", _CODE_PAGES)
        remedy = Remedy("If accents look wrong, name the encoding", ways.reading("encoding"))
        self.notes.append(Note("reading", f"Read as {self.encoding}.", remedy))


def _partly_utf8(raw: bytes) -> bool:
    text = raw.decode("utf-8", "replace")
    accented_letters = len(re.findall("[\x80-\u017f]", text))
    undecoded = text.count("\ufffd")
    return accented_letters >= undecoded


def _unix_ends(raw: bytes) -> bytes:
    if b"\r" not in raw:
        return raw
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _last_line_end(raw: bytes) -> int:
    """Where the last whole line ends, outside quotes if that can be had."""
    cut = raw.rfind(b"\n") + 1
    if not cut:
        cut = raw.rfind(b"\r", 0, -1) + 1  # a \r at the very end may be half of \r\n
    if b'"' not in raw:
        return cut
    earlier = cut
    quotes = raw.count(b'"', 0, cut)
    while quotes % 2 and earlier and cut - earlier < _LONGEST_QUOTED:
        previous = raw.rfind(b"\n", 0, earlier - 1) + 1
        quotes -= raw.count(b'"', previous, earlier)
        earlier = previous
    if quotes % 2 or not earlier:
        return cut
    return earlier
