"""Reading a whole file of JSON: a certificate, or a group."""

import json
from typing import Any

from capcheck.runtime.errors import CapError
from capcheck.runtime.machine import require_memory
from capgen.formats.source import open_source, size_of

_MOST_DIGITS = 4000  # of an integer; converting one takes quadratic time
_BYTES_PER_CHARACTER = 30  # for lists of short lists


def read_json(path: str, cure: str) -> Any:
    """The messages leave the name of the file to the caller."""

    def parse_int(text: str) -> int:
        if len(text) > _MOST_DIGITS:
            raise CapError(f"It has a number of over {_MOST_DIGITS:,} digits. {cure}")
        return int(text)

    with open_source(path) as file:
        require_memory(size_of(file) * _BYTES_PER_CHARACTER, "Reading this much JSON", "Check the name.")
        try:
            return json.load(file, parse_int=parse_int)
        except (ValueError, RecursionError):
            raise CapError(f"This is not whole JSON. {cure}") from None
