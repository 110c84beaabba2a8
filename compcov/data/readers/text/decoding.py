"""A text file as blocks of whole lines in UTF-8, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from compcov import limits
from compcov.errors import AmbiguousError, CompcovError

FIRST_BLOCK = 1 << 19  # the guesses are made on this much
BLOCK = 1 << 22

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251", "cp850", "gbk", "cp932", "cp949")
_COMMON = set("éèêëàâçîïôùûüöäßñáíóúãõåøæœÉÈÀÇÖÄÜµ°²³±€’–\xa0")


class Chunk(NamedTuple):
    text: bytes
    first_line: int
    lines: int


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _plausibility(raw: bytes, encoding: str) -> float:
    """The share of non-ASCII characters that West European text would hold where they stand."""
    text = f" {raw[:200_000].decode(encoding, 'replace')} "
    found = re.findall(r"(?<=(.))([^\x00-\x7f])(?=(.))", text, re.DOTALL)
    good = sum(
        c in _COMMON
        and (before.isascii() or after.isascii())
        and not (c.isupper() and before.islower())
        for before, c, after in found
    )
    return good / len(found) if found else 1.0


class Decoder:
    """ASCII needs no decision, so the encoding is settled by the first other byte."""

    def __init__(self, stream: IO[bytes], source: str, encoding: str | None) -> None:
        self.stream, self.source, self.notes = stream, source, list[str]()
        try:
            self.encoding = encoding and codecs.lookup(encoding).name
            b"\n\0\0\0".decode(self.encoding or "ascii", "replace")
        except (LookupError, ValueError) as error:
            raise CompcovError(
                f"There is no encoding '{encoding}'. Try utf-8, cp1252, mac_roman or utf-16."
            ) from error

    def _raw(self) -> Iterator[bytes]:
        """Pieces in which a line end is one ASCII byte, or two."""
        piece, wide = self.stream.read(FIRST_BLOCK), None
        self.encoding = self.encoding or _wide_encoding(piece)
        if self.encoding and self.encoding.startswith(("utf-16", "utf-32")):
            wide, self.encoding = codecs.getincrementaldecoder(self.encoding)(), "utf-8"
        elif piece.startswith(codecs.BOM_UTF8):
            piece, self.encoding = piece[3:], self.encoding or "utf-8"
        elif len(re.findall(rb"[\x01-\x08\x0e-\x19]", piece[:4096])) > len(piece[:4096]) / 50:
            raise CompcovError(
                f"{self.source} is neither text nor a format that compcov reads. Save it as CSV."
            )
        try:
            while piece:
                yield wide.decode(piece).encode() if wide else piece
                piece = self.stream.read(self._next_size())
            if wide:
                wide.decode(b"", True)
        except UnicodeError as error:
            raise CompcovError(
                f"{self.source} is not whole UTF-16 or UTF-32 text. Save it again, or name its "
                "encoding with --encoding."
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

    def blocks(self) -> Iterator[Chunk]:
        pieces, line = self._raw(), 1
        held = next(pieces, b"")
        while held:
            following = next(pieces, b"")
            cut = _last_line_end(held) if following else len(held)
            rest = held[cut:]
            limits.LINE_BYTES.check(len(rest), f"{self.source}, after line {line}")
            text, held = self._utf8(_unix_ends(held[:cut]), line), rest + following
            self._check_lengths(text, line)
            ends = int(np.count_nonzero(np.frombuffer(text, np.uint8) == 10))
            if text:
                yield Chunk(text, line, ends + (not text.endswith(b"\n")))
            line += ends

    def _check_lengths(self, text: bytes, line: int) -> None:
        start, most = 0, limits.LINE_BYTES.most
        while len(text) - start > most:
            if (end := text.rfind(b"\n", start, start + most + 1)) < 0:
                place = line + text.count(b"\n", 0, start)
                limits.LINE_BYTES.check(
                    len(text[start:].partition(b"\n")[0]), f"{self.source}, line {place}"
                )
            start = end + 1

    def _utf8(self, raw: bytes, line: int) -> bytes:
        if raw.isascii():
            return raw
        try:
            text = raw.decode(self.encoding or "utf-8")
        except UnicodeDecodeError as error:
            line += raw.count(b"\n", 0, error.start)
            place = f"{self.source}, line {line}"
            if self.encoding or _partly_utf8(raw):
                raise CompcovError(
                    f"{place}: the byte 0x{raw[error.start]:02X} does not fit the encoding "
                    f"{self.encoding or 'utf-8'}. Retype that character, or use --encoding."
                ) from error
            self.encoding = max(_CODE_PAGES[:2], key=lambda page: _plausibility(raw, page))
            if _plausibility(raw, self.encoding) < 0.75:
                problem = f"{place}: this is not UTF-8, and its encoding cannot be told."
                raise AmbiguousError(problem, "encoding", _CODE_PAGES) from error
            self.notes.append(f"Read as {self.encoding}. If accents look wrong, use --encoding.")
            return self._utf8(raw, line - raw.count(b"\n", 0, error.start))
        self.encoding = self.encoding or "utf-8"
        return text.encode(errors="replace")


def _partly_utf8(raw: bytes) -> bool:
    text = raw.decode("utf-8", "replace")
    return len(re.findall("[\x80-\u017f]", text)) >= text.count("\ufffd")


def _unix_ends(raw: bytes) -> bytes:
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw


def _last_line_end(raw: bytes) -> int:
    """Where the last whole line ends, outside quotes if that can be had."""
    cut = raw.rfind(b"\n") + 1 or raw.rfind(b"\r", 0, -1) + 1
    if b'"' not in raw:
        return cut
    earlier, quotes = cut, raw.count(b'"', 0, cut)
    while quotes % 2 and earlier and cut - earlier < 20_000:
        previous = raw.rfind(b"\n", 0, earlier - 1) + 1
        earlier, quotes = previous, quotes - raw.count(b'"', previous, earlier)
    return cut if quotes % 2 or not earlier else earlier
