"""The text that stands for each of the caller's keys in files and on the page."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence

from ._errors import InputError

_LONGEST = 200
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def _is_plain(name: str) -> bool:
    """Whether a reader gives the name back unchanged: it trims, and takes 1.0 for 1."""
    if not 0 < len(name) <= _LONGEST or not name.isprintable() or '"' in name:
        return False
    if name != unicodedata.normalize("NFKC", name).strip():
        return False
    return not re.fullmatch(r"[-+]?[0-9]+(\.0*)?", name) or bool(_INTEGER.fullmatch(name))


class Names:
    """A one-to-one map between keys and names. A name is the key's own text where it can be."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._keys: dict[str, Hashable] = {}
        # The keys in the order of a vector's entries, where that is known before the run.
        self.order: list[Hashable] | None = None
        # Whether the run relied on that order.
        self.order_used = False

    @classmethod
    def by_position(cls, keys: Iterable[Hashable]) -> Names:
        """For a file that numbers the keys from 1."""
        names = cls()
        names.order = list(keys)
        names._keys = {str(number): key for number, key in enumerate(names.order, 1)}
        return names

    def of(self, key: Hashable) -> str:
        try:
            return self._names[key]
        except KeyError:
            return self._add(key)
        except TypeError:
            raise InputError(f"data: {key!r:.60} cannot be a node or a state, as it is not hashable") from None

    def _add(self, key: Hashable) -> str:
        name = str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)
        if not _is_plain(name):
            name = ascii(key)[:_LONGEST].replace('"', "'").strip() + " (key)"
        while name in self._keys:
            name += f" ({len(self._keys)})"
        self._names[key], self._keys[name] = name, key
        return name

    def fix_order(self, by_name: bool = False) -> None:
        """Puts the keys in the program's order: by number if all are integers, else nodes as met and states by name."""
        self.order = sorted(self._names, key=self.of) if by_name else list(self._names)
        if all(map(_INTEGER.fullmatch, self._keys)):
            self.order.sort(key=lambda key: int(self._names[key]))

    def keys_of(self, labels: Sequence[str] | None, dim: int) -> list[Hashable]:
        """The caller's key for each entry of a result's vectors."""
        if labels is None:
            return self.order or list(range(dim))
        return [self._keys.get(label, label) for label in labels]
