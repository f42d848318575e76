"""Which code a function uses, found by following its names through the imports.

Of our own modules, only the top-level statements that are reached count, so a new caption redraws a
figure and leaves the fits alone, and a new method reruns no other. A user's module may do anything,
so it counts whole, with the versions of the packages that it imports. Comments, docstrings and
layout never count. No module is imported to find this out.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..files import digest, file_digest
from .modules import EVERYTHING, Module, OurModule, Use, UsersModule
from .origins import (
    OUR_PACKAGE,
    Installed,
    is_in_our_packages,
    locate,
    search_working_folder,
)
from .plan import Stamps

NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn")
"""Their versions count as code, since they can change a number."""
PACKAGES = "numerical packages"
"""Their name among a result's digests of code."""
_UNIONS = ("AnyMethod", "Method")
"""These list every method. A task depends on the one that it is given."""
_OPTIONAL_RIVALS = ("s_gd2", "pymde", "torch")
"""Their versions count for those of our functions that import them."""


class Code(NamedTuple):
    digests: dict[str, str]
    """For each function or class, a digest of all the code that it uses."""
    stamps: Stamps
    users_modules: dict[str, Path]
    """The files that are neither ours nor installed, by their paths from the import path."""


def load_module(name: str) -> ModuleType:
    search_working_folder()
    return import_module(name)


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {name: metadata.version(name) for name in packages}


class Sources:
    """The source files as they are when first asked for."""

    def __init__(self) -> None:
        search_working_folder()
        self._locate, self._read = cache(locate), cache(self._module)
        self._follow, self._merged = cache(self._code_of), cache(self._merge)
        self._installed = Installed()

    def behind(self, *names: str) -> Code:
        """The code of functions and classes, each given as "module:name".

        Raises ModuleNotFoundError if there is no such module.
        """
        return self._merged(frozenset(names))

    def code_among(self, texts: Iterable[str]) -> list[str]:
        """As "module:name", those of some dotted texts that name something in a module."""
        return [":".join(use) for use in map(self._split, texts) if use]

    def _split(self, dotted: str) -> Use | None:
        """The last module in a dotted name, and the name that follows it."""
        parts = dotted.split(".")
        for length in range(len(parts), 0, -1):
            place = self._locate(home := ".".join(parts[:length]))
            if place and place.file:
                return home, parts[length] if length < len(parts) else EVERYTHING
        return None

    def _merge(self, names: frozenset[str]) -> Code:
        merged = Code({}, {}, {})
        for code in map(self._follow, [*sorted(names), PACKAGES]):
            merged.digests.update(code.digests)
            merged.stamps.update(code.stamps)
            merged.users_modules.update(code.users_modules)
        return merged

    def _code_of(self, root: str) -> Code:
        if root == PACKAGES:
            return Code({root: digest(versions(NUMERICAL_PACKAGES))}, {}, {})
        home, _, name = root.partition(":")
        if home.partition(".")[0] in sys.stdlib_module_names:
            return Code({root: digest(root)}, {}, {})
        # In "module.Class:method" the module ends before the colon.
        start = (home, name.partition(".")[0]) if self._locate(home) else self._split(home)
        if start is None:
            raise ModuleNotFoundError(f"there is no module {home}", name=home)
        reached, packages = self._reach(start)
        parts = {module.name: module.digest(used) for module, used in reached.items()}
        parts |= {package: self._installed.digest(package) for package in packages}
        if not reached and (place := self._locate(start[0])) and place.file:
            parts[root] = file_digest(place.file)  # An installed method may be edited in place.
        stamps = {path: at for module in reached for path, at in module.stamps.items()}
        users = {
            module.relative_path: module.path
            for module in reached
            if module.path and not module.is_ours
        }
        return Code({root: digest(parts)}, stamps, users)

    def _reach(self, root: Use) -> tuple[dict[Module, set[str]], set[str]]:
        """The names that are used in each module, and the installed packages that count."""
        reached: dict[Module, set[str]] = defaultdict(set)
        seen, waiting, imported = set[Use](), [root], {root[0]}
        while waiting:
            home, name = use = waiting.pop()
            if use not in seen and not (name in _UNIONS and home.startswith(f"{OUR_PACKAGE}.")):
                seen.add(use)
                if module := self._read(home):
                    reached[module].add(name)
                    uses = [*module.uses(name), *filter(None, map(self._split, module.mentions))]
                    waiting += uses
                    if not module.is_ours:
                        imported.update(other for other, _ in uses)
                elif home.partition(".")[0] in _OPTIONAL_RIVALS:
                    imported.add(home)
        packages = {name.partition(".")[0] for name in imported}
        return reached, set(filter(self._is_installed, packages))

    def _is_installed(self, package: str) -> bool:
        place = self._locate(package)
        return place is not None and place.is_installed and not is_in_our_packages(package)

    def _module(self, name: str) -> Module | None:
        """Our modules, and the user's: those in the working folder, or on PYTHONPATH."""
        place = self._locate(name)
        if place is None or self._is_installed(name.partition(".")[0]):
            return None
        return OurModule(name, place) if is_in_our_packages(name) else UsersModule(name, place)
