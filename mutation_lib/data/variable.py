"""What a reader knows of an array before it is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..checks import MIN_NODES, Array

Index = int | str | None  # a place in a stack, a field's name in a stack of three, or None for the whole


class Coordinates(NamedTuple):
    """What a file says of where a matrix lies. None stands for what it does not say."""

    rows: Array | None = None
    columns: Array | None = None
    rows_are_x: bool | None = None


@dataclass(frozen=True, eq=False)
class Variable:
    """An array in a file. Its size can be checked before `read` is called."""

    name: str  # a member of a struct is "struct.member"
    shape: tuple[int, ...]  # empty unless it holds real numbers
    read: Callable[[], Array]
    axes: str | None = None  # in the letters of `planes`, if the file names them
    channels: tuple[str, ...] = ()
    in_colour: bool = False  # whether its channels are red, green and blue
    coordinates: Coordinates | None = None
    struct: str = ""
    sparse: bool = False
    times: Array | tuple = ()  # of the frames of a long table

    @property
    def member(self) -> str:
        return self.name.removeprefix(f"{self.struct}.")

    @property
    def is_image(self) -> bool:
        """Whether it is large enough to hold a field."""
        return sum(length >= MIN_NODES for length in self.shape) > 1
