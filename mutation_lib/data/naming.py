"""Match the names that people and programs give to columns, variables and channels."""

import re
from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

# A micro sign may be Greek, a plain u, or UTF-8 that a spreadsheet took for its own code page.
LENGTH = r"(?:[ncmu]|â?[µμ])?m|microns?|micromet(?:er|re)s?|px|pixels?"
_UNIT = rf"(?:{LENGTH}|cells?|counts?|a\.?u\.?|%|[mμun]?(?:mol|g|l)|h|hours?|min|s|days?)(?:\^?[-⁻]?[23²³])?"
_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_UNITS_AT_END = re.compile(rf"[\s_/,.:]+(?:in |1/|per[\s_])?{_UNIT}(?:(?:[\s_/*·]|per)+{_UNIT})*\W*$")

# The plain names of columns. Of each tuple, the first entry that a table has is used.
CELL_X = ("x", "centroidx", "locationcenterx", "areashapecenterx", "xm", "positionx", "xposition", "xcentroid")
CELL_Y = tuple(name.replace("x", "y") for name in CELL_X)
TIME = ("t", "time", "timepoint", "frame", "hour", "day", "minute", "week")
_TIME = re.compile(rf"(?:metadata|position|elapsed)?({'|'.join(TIME)})s?(?:index|number|id|step)?")
# A table with two of these is ambiguous. QuPath's "Name" and ImageJ's "Label" often hold something else.
CELL_TYPE = ("classification", "class", "type", "celltype", "phenotype", "population")
CELL_TYPE_FALLBACK = ("counter", "label", "name")
LONGEST = 200  # characters of a name that count: patterns are slow on a page of text
LISTED = 30  # names or values in a message


@lru_cache
def plain(name: str) -> str:
    """Return a name without its case, spaces, punctuation and units in brackets."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", name[:LONGEST].casefold()))


@lru_cache
def unitless(name: str) -> str:
    """Return the plain name without any units after it, or the "@ t=15" that solvers add."""
    stem = _BRACKETS.sub("", name[:LONGEST].casefold()).partition("@")[0]
    return plain(_UNITS_AT_END.sub("", stem))


def matches(wanted: str, names: Sequence[str]) -> list[int]:
    """Return the places of the names that match most closely: exactly, plainly, or but for their units."""
    if wanted in names:
        return [k for k, name in enumerate(names) if name == wanted]
    key = plain(wanted)
    for simplify in (plain, unitless):
        if key and (found := [k for k, name in enumerate(names) if simplify(name) == key]):
            return found
    return []


def time_columns(headings: list[str]) -> list[int]:
    """Return the places of the headings that name a time, the likeliest first."""
    found = (_TIME.fullmatch(unitless(heading)) for heading in headings)
    return [k for _, k in sorted((TIME.index(match[1]), k) for k, match in enumerate(found) if match)]


def only(found: Sequence[int], names: Sequence[str], what: str) -> int | None:
    if len(found) > 1:
        fix = "give the exact one in names, after any heading above it, or rename the others"
        raise ValueError(f"{what!r} could mean any of {[names[k] for k in found]}: {fix}")
    return found[0] if found else None


def tally(values: pd.Series) -> str:
    counts = values.value_counts()
    listed = ", ".join(f"{value!r} ({count})" for value, count in counts[:LISTED].items())
    return listed + (", …" if len(counts) > LISTED else "")
