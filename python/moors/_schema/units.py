"""Units, which only change how a value is shown."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .._base.checks import brief
from .._base.errors import ProblemError

_PREFIXES = dict(zip(range(-15, 13, 3), ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))
# The units that take a prefix, and the largest power of ten that one may stand for. Nobody reads kiloseconds or
# megametres with ease, and a large F or T may well be Fahrenheit or tonnes. C is left out, since it is mostly Celsius.
_LARGEST_POWERS = {
    **dict.fromkeys(["Hz", "N", "Pa", "J", "W", "Wh", "V", "A", "VA", "Ω", "Ω", "Ohm", "ohm", "eV"], 12),
    **dict.fromkeys(["m", "g", "mol", "Ah"], 3),
    **dict.fromkeys(["s", "F", "H", "S", "T", "Wb"], 0),
}


@dataclass(frozen=True)
class Unit:
    """A unit as it is shown. A value is divided by ``factor``, for which the symbol has a prefix."""

    symbol: str = ""
    factor: float = 1.0

    @property
    def takes_prefix(self) -> bool:
        return self.symbol in _LARGEST_POWERS

    def suited_to(self, size: float) -> Unit:
        """With the prefix that shows a value of this size as a number from 1 to 1,000, if there is one."""
        if not self.takes_prefix or not 0 < abs(size) < math.inf:
            return self
        power = min(3 * math.floor(math.log10(abs(size)) / 3), _LARGEST_POWERS[self.symbol])
        return Unit(_PREFIXES[power] + self.symbol, float(f"1e{power}")) if power in _PREFIXES else self

    def after(self, number: str) -> str:
        """The text of a number in this unit, with the symbol."""
        return f"{number} {self.symbol}" if self.symbol else number

    def title(self, name: str) -> str:
        """A name for an axis whose numbers are in this unit."""
        return f"{name} ({self.symbol})" if self.symbol else name


NO_UNIT = Unit()


def checked_units(units: object) -> dict[str, str]:
    """The ``units`` of a problem. A name may be that of a further output, which is not known yet."""
    if units is None:
        return {}
    if not isinstance(units, Mapping):
        raise ProblemError(f"units must map names to units, such as {{'mass': 'kg'}}; got {brief(units)}")
    for name, symbol in units.items():
        if not isinstance(name, str) or not isinstance(symbol, str):
            raise ProblemError(f"units: a name and its unit must be text, got {brief(name)}: {brief(symbol)}")
    return {str.__str__(name): " ".join(symbol.split()) for name, symbol in units.items()}
