"""Checks of the arguments that callers pass."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, NamedTuple, SupportsFloat, TypeVar

import numpy as np

from matroid_client.errors import InvalidInput
from matroid_common.text import printable, quoted

T = TypeVar("T")

Weights = Iterable[float] | Mapping[Any, float]
"""Numbers in element order, or by label as `in_element_order` takes them."""

Chosen = Iterable[int | str] | int | str
"""Elements, each by its number or its label."""


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InvalidInput(f"the {name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def checked_budget(budget: object) -> int | None:
    return None if budget is None else whole_number("budget", budget, 0)


def checked_tolerance(tolerance: object) -> float:
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InvalidInput(f"the tolerance must be a finite number, 0 or more, not {tolerance!r}")
    return float(tolerance)


def checked_choice(kind: str, name: str, choices: Mapping[str, T]) -> T:
    if not isinstance(name, str) or name not in choices:
        raise InvalidInput(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")
    return choices[name]


def checked_weights(
    weights: Weights, size: int, labels: Sequence[str] | None = None
) -> tuple[float, ...]:
    """One finite int or float for each element. Pass the oracle's `labels`, if it has any."""
    weights = in_element_order(weights, size, labels, "weights")
    if isinstance(weights, Set | str | bytes) or not isinstance(weights, Iterable):
        raise InvalidInput("weights must be numbers in element order, or a dict of them by label")
    if isinstance(weights, np.ndarray) and weights.ndim == 1 and weights.dtype.kind in "iuf":
        weights = weights.tolist()
    checked = tuple(weights)
    if not _are_plain_numbers(checked):
        checked = tuple(_number(weight, element) for element, weight in enumerate(checked))
    if len(checked) != size:
        raise InvalidInput(f"there are {len(checked):,} weights for {size:,} elements")
    return checked


def _are_plain_numbers(weights: tuple[float, ...]) -> bool:
    """A quick way to pass most weights. A sum is finite only if all of its terms are."""
    with suppress(OverflowError):
        return set(map(type, weights)) <= {int, float} and math.isfinite(sum(weights))
    return False


def _number(weight: object, element: int) -> float:
    if not isinstance(weight, bool | np.bool_ | str):
        if isinstance(weight, Integral):
            return int(weight)
        if isinstance(weight, SupportsFloat) and math.isfinite(weight):
            return float(weight)
    raise InvalidInput(f"the weight of element {element} is {weight!r}, not a finite number")


def named(element: int, labels: Sequence[str]) -> str:
    """For example "element 3 (Ann)", or "element 3" if it has no label of its own."""
    label = printable(labels[element])
    return f"element {element}" + ("" if label == str(element) else f" ({label})")


def are_numbers(labels: Sequence[str]) -> bool:
    """Whether these only stand in for labels that are missing or hidden."""
    return all(label == str(element) for element, label in enumerate(labels))


def in_element_order(values: Any, size: int, labels: Sequence[str] | None, what: str) -> Any:
    """Put values that are given by label in the order of the elements.

    A dict becomes a list. A pandas Series or DataFrame has its rows reordered if its index holds
    the labels. Either is refused if it matches only some. All else is returned as it is, to be
    taken by position. `what` names the values in errors, in the plural.
    """
    if isinstance(values, Mapping):
        keys, listed = list(map(str, values)), list(values.values())
        is_by_number = all(isinstance(key, Integral) for key in values)
        if labels is None or (is_by_number and set(keys).isdisjoint(labels)):
            labels = list(map(str, range(size)))
        return [listed[place] for place in _places(keys, labels, what, "")]
    if hasattr(values, "iloc") and labels is not None and _holds_labels(values.index, labels):
        advice = "; to take them by position instead, pass their .to_numpy()"
        return values.iloc[_places(list(map(str, values.index)), labels, what, advice)]
    return values


def _holds_labels(index: Any, labels: Sequence[str]) -> bool:
    """Whether a pandas index is meant as labels, and is not just a table's row numbers."""
    if are_numbers(labels):
        return False
    matches = len(set(labels).intersection(map(str, index)))
    if index.dtype.kind not in "iu" or index.name is not None:
        return matches > 0
    is_default = hasattr(index, "step") and (index.start, index.step) == (0, 1)
    # The row numbers of a filtered table may equal a few numeric labels by chance.
    return not is_default and 2 * matches > len(labels)


def _places(keys: list[str], labels: Sequence[str], what: str, advice: str) -> list[int]:
    """Where each element's label stands among `keys`."""
    if keys == list(labels):
        return list(range(len(keys)))
    place, owner = ({name: at for at, name in enumerate(names)} for names in (keys, labels))

    def refused(fault: str) -> InvalidInput:
        return InvalidInput(f"the {what} are given by label, but {fault}{advice}")

    for at, key in enumerate(keys):
        if key not in owner:
            like = f" (the first is {quoted(labels[0])})" if labels else ""
            raise refused(f"{quoted(key)} is no element's label{like}")
        if place[key] != at:
            raise refused(f"they have {quoted(key)} twice")
    for element, label in enumerate(labels):
        if label not in place:
            raise refused(f"they have none for {named(element, labels)}")
        if owner[label] != element:
            raise refused(f"elements {element} and {owner[label]} are both called {quoted(label)}")
    return [place[label] for label in labels]


class Pins(NamedTuple):
    """The elements that an answer must hold and those that it must not, each in ascending order."""

    include: tuple[int, ...] = ()
    exclude: tuple[int, ...] = ()

    def as_problem(self) -> dict[str, list[int] | None]:
        """For a resume file. An older one lacks both names, which reads as None."""
        return {name: list(elements) or None for name, elements in self._asdict().items()}


def checked_pins(include: Chosen | None, exclude: Chosen | None, labels: Sequence[str]) -> Pins:
    """The elements that `include` and `exclude` name.

    An integer is an element's number. Text is a label if some element has it. Otherwise it may be
    a number, with or without "#", or several labels and numbers with commas between them.
    """
    pins = Pins(_elements(include, labels, "--include"), _elements(exclude, labels, "--exclude"))
    if both := set(pins.include).intersection(pins.exclude):
        raise InvalidInput(f"{named(min(both), labels)} is both included and excluded")
    return pins


def _elements(chosen: Chosen | None, labels: Sequence[str], option: str) -> tuple[int, ...]:
    if chosen is None:
        return ()
    items = [chosen] if isinstance(chosen, str) or not isinstance(chosen, Iterable) else [*chosen]
    owners = defaultdict(list)
    if any(isinstance(item, str) for item in items):
        for element, label in enumerate(labels):
            owners[label].append(element)

    def element_of(item: object) -> int:
        if isinstance(item, str) and item in owners:
            first, *others = owners[item]
            if others:
                raise InvalidInput(
                    f"{option} has {quoted(item)}, which is the label of elements {first} and "
                    f"{others[0]}; give the element's number"
                )
            return first
        if isinstance(item, str):
            if not re.fullmatch(r"#?[0-9]{1,18}", item):
                like = f" (the first is {quoted(labels[0])})" if labels else ""
                raise InvalidInput(f"{option} has {quoted(item)}, which is no label{like}")
            item = int(item.removeprefix("#"))
        if isinstance(item, bool) or not isinstance(item, Integral):
            shown = printable(repr(item), 60)
            raise InvalidInput(f"{option} takes element numbers or labels, not {shown}")
        if not 0 <= int(item) < len(labels):
            raise InvalidInput(
                f"{option} has element {item}, but the {len(labels):,} elements are numbered from 0"
            )
        return int(item)

    def parts(item: object) -> Iterable[object]:
        is_list = isinstance(item, str) and item not in owners
        return map(str.strip, str(item).split(",")) if is_list else [item]

    return tuple(sorted({element_of(part) for item in items for part in parts(item)}))
