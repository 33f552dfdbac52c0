"""The price f(|Q|) of a query. The server bills by it, and the client keeps to budgets by it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import Self

import numpy as np

from matroid_common.batch import Ints
from matroid_common.text import printable

# The largest cost that a server allows has 29 digits, which leaves some thirty after the point.
_PRECISE = Context(prec=60)
# A float power is off by a few parts in 10^15 at most, so farther than this from an integer it
# has the right ceiling.
_FLOAT_MARGIN = 1e-13

_NAMED: dict[str, Callable[[int], int]] = {
    "linear": lambda size: size,
    "constant": lambda size: 1,
    "nlogn": lambda size: size * size.bit_length(),
}
FORMS = '"linear", "constant", "nlogn", {"power": p} or {"fixed": a, "per_element": b}'
_WHOLE = "; costs are whole numbers, so count in a unit that is small enough"


@dataclass(frozen=True)
class CostFunction:
    """A non-decreasing function with exact integer values. `spec` is its JSON form."""

    spec: object
    _price: Callable[[int], int] = field(repr=False, compare=False)

    @classmethod
    def of(cls, spec: object, path: str, refusal: Callable[[str], Exception]) -> Self:
        """The function that `spec` states, or else raise the `refusal` of the value at `path`."""

        def wrong(suffix: str, expected: str, value: object, why: str = "") -> Exception:
            shown = repr(value) if isinstance(value, str) else str(value)
            return refusal(f"{path}{suffix} must be {expected}, not {printable(shown, 60)}{why}")

        match spec:
            case str(name) if name in _NAMED:
                return cls(spec, _NAMED[name])
            case {"power": power}:
                if not (isinstance(power, int | float) and 0 <= power < math.inf):
                    raise wrong(".power", "a number, 0 or more", power)
                return cls(spec, partial(_ceil_power, power))
            case {"fixed": fixed, "per_element": each}:
                for key, cost in ("fixed", fixed), ("per_element", each):
                    if not (isinstance(cost, int) and cost >= 0):
                        raise wrong(f".{key}", "a whole number, 0 or more", cost, _WHOLE)
                return cls(spec, lambda size: fixed + each * size)
        raise wrong("", FORMS, spec)

    def __call__(self, size: int) -> int:
        return self._price(int(size))

    def total(self, sizes: Ints) -> int:
        """The bill for queries of these sizes. It may not fit in 64 bits."""
        if len(sizes) == 1:
            return self(sizes[0])
        if self.spec == "linear":
            return int(sizes.sum(dtype=np.int64))
        distinct, counts = np.unique(sizes, return_counts=True)
        prices = map(self._price, distinct.tolist())
        return sum(price * count for price, count in zip(prices, counts.tolist(), strict=True))


def _ceil_power(power: int | float, size: int) -> int:
    """ceil(size ** power), where `power` is the decimal that it prints as."""
    try:
        estimate: float = size**power
    except OverflowError:
        return _ceil_power_precisely(str(power), size)
    if isinstance(power, int) or abs(estimate - round(estimate)) > estimate * _FLOAT_MARGIN:
        return math.ceil(estimate)
    return _ceil_power_precisely(str(power), size)


@lru_cache(maxsize=1 << 16)
def _ceil_power_precisely(power: str, size: int) -> int:
    numerator, degree = Fraction(power).as_integer_ratio()
    root: int = round(size ** (1 / degree))
    if root**degree == size:  # the one case in which the value is rational
        return int(root**numerator)
    return math.ceil(_PRECISE.power(size, Decimal(power)))
