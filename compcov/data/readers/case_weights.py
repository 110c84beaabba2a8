"""Which variable weights the cases of an SPSS file. pyreadstat does not say."""

import struct
from pathlib import Path

# Places in the file's header, in bytes.
_HEADER_BYTES, _LAYOUT_CODE, _WEIGHT_INDEX = 176, 64, 76
_VARIABLE_RECORD = 2
_RECORD_BYTES = 32


def weight_position(path: Path) -> int | None:
    """Its position among the numeric variables, from 0; None if the cases are not weighted."""
    with path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        order = "<" if header[_LAYOUT_CODE] else ">"
        (index,) = struct.unpack_from(f"{order}i", header, _WEIGHT_INDEX)
        # The index counts records from 1, and a long text takes several.
        widths = []
        for _ in range(index):
            record = struct.unpack_from(f"{order}4i", stream.read(_RECORD_BYTES))
            kind, width, has_label, missing_codes = record
            if kind != _VARIABLE_RECORD:
                return None
            widths.append(width)
            if has_label:
                (length,) = struct.unpack(f"{order}I", stream.read(4))
                stream.seek(length + -length % 4, 1)
            stream.seek(8 * abs(missing_codes), 1)
    return widths.count(0) - 1 if widths and widths[-1] == 0 else None
