"""Puts the model together from a study's text. Checking that it is valid is left to the engine."""

import tomllib

import numpy as np

from .accounts import Company
from .economy import Economy
from .lines import Line
from .measures import Measure
from .reading import Array, Table, Unsupported


class Study:
    def __init__(self, text: str) -> None:
        top = Table(tomllib.loads(text))
        top.skip("format_version", "name", "unit", "paths", "seed", "accept_warnings")
        self.years = int(top.number("years", 1))
        self.pilot_paths = int(top.table("pilot", optional=True).number("paths", 32_768))
        entities = top.tables("entity")
        if len(entities) != 1:
            raise Unsupported("any number of entities but one")
        entity = entities[0]
        entity.skip("name")

        first_year = int(top.number("first_year"))
        self.lines = [Line(line, first_year, self.years) for line in entity.tables("line")]
        by_name = {line.name: line for line in self.lines}
        for peril in top.tables("catastrophe"):
            shares = peril.tables("shares")
            if len(shares) != 1:
                raise Unsupported("a catastrophe that lines share")
            shares[0].skip("share")
            by_name[shares[0].get("line")].add_claims("catastrophe", peril)
        for treaty in entity.tables("treaty"):
            treaty.skip("name")
            kind = treaty.choice("kind", "per_risk", "catastrophe")
            covered = treaty.get("lines", [line.name for line in self.lines if line.claims[kind]])
            if len(covered) != 1:
                raise Unsupported("a treaty that lines share")
            by_name[covered[0]].add_treaty(kind, treaty)
        self.copula = _copula(top.tables("copula"), [f"{name}.core" for name in by_name])

        self.company = Company(entity, sum(line.opening_balance for line in self.lines))
        self.economy = Economy(
            top.table("economy"),
            self.years,
            max(line.run_off for line in self.lines),
            [(asset.kind, asset.maturity) for asset in self.company.assets],
        )
        self.players = [*by_name, "assets"]
        self.measures = [Measure(measure) for measure in top.tables("measure")]
        if not self.measures:
            raise Unsupported("a study without `measure`")
        # The caller supplies the mixes, whichever way the engine came by them.
        top.table("allocation", optional=True).skip("non_member_assets")
        if unread := top.unread():
            raise Unsupported(", ".join(f"`{key}`" for key in sorted(unread)))


def _copula(copulas: list[Table], risks: list[str]) -> Array:
    """The matrix that turns independent normals into the scores of the lines' core losses."""
    correlation = np.eye(len(risks))
    for copula in copulas:
        copula.skip("name")
        copula.choice("family", "gaussian")
        members, rows = copula.get("members"), copula.get("correlation")
        if not set(members) <= set(risks) or not isinstance(rows, list):
            raise Unsupported("a copula other than a matrix between core losses")
        places = [risks.index(member) for member in members]
        for i, row in zip(places, rows, strict=True):
            for j, value in zip(places, row, strict=False):
                correlation[i, j] = correlation[j, i] = value
    return np.asarray(np.linalg.cholesky(correlation), float)
