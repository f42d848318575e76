"""Where a module comes from: it is ours, the user's or installed. Nothing here imports one."""

import re
import site
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import cache_from_source, find_spec
from pathlib import Path
from typing import NamedTuple

# Before the working folder joins the path, where a clone named jofc would hide the package.
import jofc

from ..files import digest, file_digest

OUR_PACKAGE = __package__.partition(".")[0]
OUR_PACKAGES = ("jofc", OUR_PACKAGE)
_OUR_FOLDERS = (Path(jofc.__file__).parent, Path(__file__).parents[1])
_INSTALLED = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]


class Place(NamedTuple):
    """Where a module is. A package has folders, and one without `__init__.py` has no file."""

    file: Path | None
    folders: list[Path]

    @property
    def is_installed(self) -> bool:
        return all(map(_is_installed, [self.file] if self.file else self.folders))

    def inside(self, name: str) -> "Place | None":
        """A module of this package, looked for in Python's own order."""
        for folder in self.folders:
            if file := _module_file(folder / name, "__init__"):
                return Place(file, [folder / name])
            if file := _module_file(folder, name):
                return Place(file, [])
        bare = [folder / name for folder in self.folders if (folder / name).is_dir()]
        return Place(None, bare) if bare else None


def _module_file(folder: Path, stem: str) -> Path | None:
    for suffix in [*EXTENSION_SUFFIXES, ".py"]:
        if (file := folder / f"{stem}{suffix}").is_file():
            return file
    return None


def search_working_folder() -> None:
    """It is searched last, so that no file in it hides an installed package."""
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)


def locate(name: str) -> Place | None:
    """None if there is no such module, or if it is in the standard library."""
    package, *parts = name.split(".")
    try:
        spec = None if package in sys.stdlib_module_names else find_spec(package)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    file = Path(spec.origin) if spec.origin and spec.has_location else None
    place: Place | None = Place(file, list(map(Path, spec.submodule_search_locations or [])))
    for part in parts:
        place = place and place.inside(part)
    return place


def is_in_our_packages(module: str) -> bool:
    return module.partition(".")[0] in OUR_PACKAGES


def is_ours(file: Path) -> bool:
    return any(map(file.is_relative_to, _OUR_FOLDERS))


def is_users(file: Path) -> bool:
    """Whether a source file is neither ours nor installed."""
    return file.is_absolute() and not (is_ours(file) or _is_installed(file))


def _is_installed(place: Path) -> bool:
    # Clusters put other environments' packages on the path.
    return "site-packages" in place.parts or any(map(place.is_relative_to, _INSTALLED))


def remove_stale_bytecode(source: Path) -> None:
    """Python would trust it after an edit of the same size in the same second."""
    compiled = Path(cache_from_source(str(source)))
    with suppress(OSError):
        if compiled.stat().st_mtime_ns <= source.stat().st_ctime_ns and not _is_installed(source):
            compiled.unlink()


class Installed:
    """The installed distributions, as they are when first asked for."""

    def __init__(self) -> None:
        self._distribution = cache(_distribution)
        self.digest = cache(self._digest)

    def _digest(self, package: str) -> str:
        """Of the distributions that provide a top-level package, and all that they require."""
        names = [package] if self._distribution(package) else _providers(package)
        if not names:
            return _content(package)
        found: dict[str, str] = {}
        waiting = list(names)
        while waiting:
            name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
            # Our own code is followed by the statement, whoever requires it.
            if name not in (*found, "jofc") and (distribution := self._distribution(name)):
                found[name], required = distribution
                waiting += required
        return digest(found)


def _providers(package: str) -> list[str]:
    """The distributions that hold a package. `packages_distributions` would take a second."""
    names = []
    for one in metadata.distributions():
        listed = one.read_text("top_level.txt") or one.read_text("RECORD") or ""
        if re.search(rf"\n{package}[/.\s]", f"\n{listed}\n"):
            names.append(one.name)
    return names


def _distribution(name: str) -> tuple[str, list[str]] | None:
    """Its version, and the names of those that it requires."""
    try:
        distribution = metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return None
    version = distribution.version
    if distribution.read_text("direct_url.json"):
        # It came from a folder or from git, where code changes and the version stays.
        record = (distribution.read_text("RECORD") or "").splitlines()
        version += digest(sorted(line for line in record if ".py," in line))
    always = (line for line in distribution.requires or [] if not re.search(r"extra *==", line))
    return version, [re.split(r"[^\w.-]", line)[0] for line in always]


def _content(package: str) -> str:
    """What stands for the version of a package that was copied into place, and so has none."""
    file, folders = locate(package) or Place(None, [])
    files = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return digest([file_digest(path) for path in [file, *files] if path])
