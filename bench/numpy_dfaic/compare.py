"""Sets a result against the parsed output of `tailrace run --json`."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .game import Result
from .measures import Figure

# Two correct models put one figure in about 16,000 further apart than this.
MOST_ERRORS = 4

Json = Mapping[str, Any]


class Gap(NamedTuple):
    name: str
    numpy: Figure
    engine: Figure

    @property
    def errors(self) -> float:
        """The distance in combined standard errors. It is infinite if either side is NaN."""
        distance = abs(self.numpy.value - self.engine.value)
        error = math.hypot(self.numpy.std_error, self.engine.std_error)
        # A constant has no error, but the two sides round it differently.
        errors = distance / max(error, 1e-9 * abs(self.engine.value), 1e-9)
        return math.inf if math.isnan(errors) else errors

    def __str__(self) -> str:
        numpy, engine = (f"{x.value:,.0f} ± {x.std_error:,.0f}" for x in (self.numpy, self.engine))
        return f"{self.name}: NumPy {numpy}, engine {engine}, {self.errors:.1f} errors apart"


def _rows(engine_json: Json, table: str) -> Iterator[Json]:
    return (row for row in engine_json[table] if row["strategy"] == "base")


def engine_weights(engine_json: Json) -> dict[int, dict[str, float]]:
    """The `minimum_variance` table, as `simulate` takes it."""
    weights: dict[int, dict[str, float]] = {}
    for row in _rows(engine_json, "minimum_variance"):
        weights.setdefault(row["mask"], {})[row["asset_class"]] = row["weight"]
    return weights


def gaps(result: Result, engine_json: Json) -> list[Gap]:
    """Every figure of `result`, widest gap first. One that the engine lacks is infinitely far."""
    engine: dict[tuple[object, ...], Figure] = {}
    for table, value, keys in [
        ("coalition_values", "value", ("measure", "mask")),
        ("allocations", "capital", ("measure", "method", "player")),
        ("statistics", "value", ("metric", "year", "statistic")),
    ]:
        for row in _rows(engine_json, table):
            numbers = (math.nan if row[key] is None else row[key] for key in (value, "std_error"))
            engine[tuple(row[key] for key in keys)] = Figure(*numbers)

    def gap(name: str, figure: Figure, *key: object) -> Gap:
        return Gap(name, figure, engine.get(key, Figure(math.nan, math.nan)))

    found = []
    for (measure, mask), figure in result.coalition_values.items():
        found.append(gap(f"{measure} of coalition {mask}", figure, measure, mask))
    for (measure, player), figure in result.shapley.items():
        name = f"{measure} Shapley value of {player}"
        found.append(gap(name, figure, measure, "shapley", player))
    for (metric, year, statistic), figure in result.statistics.items():
        found.append(
            gap(f"{statistic} of {metric} in year {year}", figure, metric, year, statistic)
        )
    return sorted(found, key=lambda one: -one.errors)


def largest_gap(result: Result, engine_json: Json) -> Gap:
    return gaps(result, engine_json)[0]


def disagreements(result: Result, engine_json: Json) -> list[str]:
    return [str(gap) for gap in gaps(result, engine_json) if gap.errors > MOST_ERRORS]
