"""Reads TOML so that any key which the model never asks for is refused, and not ignored."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Unsupported(ValueError):
    """The study needs something that the NumPy model leaves out."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the NumPy model does not cover {what}")


class Table:
    def __init__(self, values: Any, path: str = "") -> None:
        if not isinstance(values, dict):
            raise Unsupported(f"`{path}` as anything but a table")
        self.values: dict[str, Any] = values
        self.prefix = f"{path}." if path else ""
        self.read: set[str] = set()
        self.children: list[Table] = []

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def get(self, key: str, default: Any = None) -> Any:
        """The key's value. With no default, the key is required."""
        self.read.add(key)
        if default is None and key not in self:
            raise Unsupported(f"a study without `{self.prefix}{key}`")
        return self.values.get(key, default)

    def number(self, key: str, default: float | None = None) -> float:
        value = self.get(key, default)
        if not isinstance(value, int | float):
            raise Unsupported(f"`{self.prefix}{key}` as anything but one number")
        return float(value)

    def by_year(self, key: str, years: int, default: float | None = None) -> Array:
        """A column with a row for each year, ready to broadcast over paths."""
        return np.broadcast_to(np.array(self.get(key, default), float), years)[:, None]

    def choice(self, key: str, *allowed: str, default: str | None = None) -> str:
        value = str(self.get(key, default))
        if value not in allowed:
            raise Unsupported(f'`{self.prefix}{key} = "{value}"`')
        return value

    def table(self, key: str, optional: bool = False) -> "Table":
        child = Table(self.get(key, {} if optional else None), self.prefix + key)
        self.children.append(child)
        return child

    def tables(self, key: str) -> list["Table"]:
        children = [Table(values, self.prefix + key) for values in self.get(key, [])]
        self.children += children
        return children

    def skip(self, *keys: str) -> None:
        """Accepts keys that change no result."""
        self.read.update(keys)

    def unread(self) -> set[str]:
        own = {self.prefix + key for key in self.values.keys() - self.read}
        return own.union(*(child.unread() for child in self.children))
