"""A whole definition: a family with weights, labels and a cost function, to and from JSON."""

import json
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Self

from matroid_common import costs
from matroid_server import limits
from matroid_server.matroids import values
from matroid_server.matroids.batch import first_fault, open_groups
from matroid_server.matroids.families import FAMILIES
from matroid_server.matroids.family import Family, Fields, Parser
from matroid_server.matroids.matroid import Matroid


class CostFunction(costs.CostFunction):
    """One within the server's limits, whose `spec` is in the form that is stored."""

    @classmethod
    def parse(cls, spec: object, path: str = "cost_function") -> Self:
        if isinstance(spec, dict) and spec.keys() == {"power"}:
            spec = {"power": _power(spec["power"], f"{path}.power")}
        elif isinstance(spec, dict) and spec.keys() != {"fixed", "per_element"}:
            keys = ", ".join(map(values.shown, list(spec)[:3])) or "no fields"
            raise values.invalid(f"{path} must be {costs.FORMS}, not an object with {keys}")
        elif isinstance(spec, dict):
            for key, cost in spec.items():
                if not isinstance(cost, float | Decimal):  # `of` says that costs are whole numbers.
                    values.integer(cost, f"{path}.{key}", 0, limits.MAX_COST_COEFFICIENT)
            spec = dict(sorted(spec.items()))
        elif not isinstance(spec, str):
            values.refuse(path, costs.FORMS, spec)
        return cls.of(spec, path, values.invalid)


def _power(value: object, path: str) -> int | float:
    if isinstance(value, str) or not 0 <= values.rational(value, path) <= limits.MAX_COST_POWER:
        values.refuse(path, f"a number from 0 to {limits.MAX_COST_POWER}", value)
    power = float(values.rational(value, path))
    if 0 < power < limits.MIN_COST_POWER:
        values.refuse(path, f"0 or at least {limits.MIN_COST_POWER}", value)
    return int(power) if power.is_integer() else power


@dataclass(frozen=True)
class Definition:
    """A checked definition. It shares lists with the value that it was parsed from."""

    structure: Family = field(repr=False)
    _labels: list[str] | None = field(repr=False)
    size: int
    weights: list[int | float] | None = field(repr=False)
    cost_function: CostFunction

    @property
    def family(self) -> str:
        return self.structure.name

    @property
    def labels(self) -> list[str]:
        """The given labels, or else the family's, which are made anew on each use."""
        return self.structure.labels() if self._labels is None else self._labels

    @property
    def notes(self) -> list[str]:
        return self.structure.notes()

    def canonical(self) -> bytes:
        """The stored form. Ids are digests of it, so it must never change for any definition.

        It is ASCII JSON with sorted keys and no spaces, without the top-level fields that have
        their default value.
        """
        document = _to_json(self.structure)
        if self.weights is not None:
            document["weights"] = self.weights
        if self._labels is not None:
            document["labels"] = self._labels
        if self.cost_function.spec != "linear":
            document["cost_function"] = self.cost_function.spec
        return json.dumps(
            document, sort_keys=True, separators=(",", ":"), check_circular=False, default=_to_json
        ).encode()

    def build(self) -> Matroid:
        """The oracle, with every kernel that a query needs ready to run."""
        first_fault()
        open_groups()
        return self.structure.build()


def _to_json(value: Family | Fraction) -> Any:
    if isinstance(value, Fraction):
        return str(value)
    return {"family": value.name, **value.stored_fields()}


def parse_definition(raw: object) -> Definition:
    """Check a decoded JSON value. Tuples may stand for lists."""
    parser = Parser(FAMILIES)
    structure = parser.parse(raw)
    size = structure.count()
    fields = Fields(raw, "", parser)
    for key in ("weights", "labels"):
        if key in fields and (length := len(values.items(*fields[key]))) != size:
            raise values.invalid(f"{key} has {length:,} items, but there are {size:,} elements")
    return Definition(
        structure,
        list(map(str, values.names(*fields["labels"]))) if "labels" in fields else None,
        size,
        _weights(*fields["weights"]) if "weights" in fields else None,
        CostFunction.parse(fields["cost_function"][0] if "cost_function" in fields else "linear"),
    )


def _weights(value: object, path: str) -> list[int | float]:
    given = values.items(value, path)
    kinds = values.types(given)
    weights = [float(w) if type(w) is Decimal else w for w in given] if Decimal in kinds else given
    in_range = limits.MAX_WEIGHT.__ge__  # false for NaN
    if not (kinds <= {int, float, Decimal} and all(map(in_range, map(abs, weights)))):
        for i, weight in enumerate(weights):
            if type(weight) not in (int, float) or not in_range(abs(weight)):
                expected = f"a finite number within ±{limits.MAX_WEIGHT}"
                values.refuse(f"{path}[{i}]", expected, given[i])
    return list(weights)


def parse_definition_json(text: bytes | str) -> Definition:
    return parse_definition(decode_json(text))


def decode_json(text: bytes | str) -> object:
    """JSON whose decimals stay exact, and in which no object repeats a key."""
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise values.invalid(f"the definition is not valid JSON at {where}: {error.msg}") from None
    except UnicodeDecodeError:
        raise values.invalid("the definition is not UTF-8 text") from None
    except (ValueError, InvalidOperation):
        raise values.invalid("the definition holds a number with too many digits") from None
    except RecursionError:
        limit = limits.MAX_NESTING_DEPTH
        raise values.invalid(f"the JSON is nested too deeply; the limit is {limit}") from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise values.invalid(f"the key {values.shown(repeated)} appears twice in one object")
    return result


def warm_up() -> None:
    """Compile every kernel into numba's cache."""
    for name, family in FAMILIES.items():
        parse_definition({"family": name, **family.example}).build()
