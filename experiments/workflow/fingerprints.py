"""Which code a function uses, found by following its names through the imports.

Only the top-level statements that are reached count, so a new caption redraws a figure and leaves
the fits alone, and a new method reruns no other. Comments, docstrings and layout never count.
"""

import ast
import site
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from importlib import import_module, metadata
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

# Before the working folder joins the path, where a clone named jofc would hide the package.
import jofc

from ..files import digest, file_digest
from .plan import Stamps, stamp

OUR_PACKAGE = __package__.partition(".")[0]
NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn")
"""Their versions count as code, since they can change a number."""
PACKAGES = "numerical packages"
"""Their name among a result's digests of code."""
_Use = tuple[str, str]
"""A module and a name in it."""
_EVERYTHING, _ON_IMPORT = "*", ""
_OURS = ("jofc", OUR_PACKAGE)
_UNIONS = ("AnyMethod", "Method")
"""These list every method. A task depends on the one that it is given."""
_INERT_DECORATORS = ("cache", "lru_cache", "contextmanager", "dataclass", "score")
_OUR_FOLDERS = (Path(jofc.__file__).parent, Path(__file__).parents[1])
_INSTALLED = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]


class Code(NamedTuple):
    digests: dict[str, str]
    """For each function or class, a digest of all the code that it uses."""
    stamps: Stamps
    users_modules: dict[str, Path]
    """The files that are neither ours nor installed, by their paths from the import path."""


def search_working_folder() -> None:
    """It is searched last, so that no file in it hides an installed package."""
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)


def load_module(name: str) -> ModuleType:
    search_working_folder()
    return import_module(name)


def is_ours(file: Path) -> bool:
    return any(map(file.is_relative_to, _OUR_FOLDERS))


def is_users(file: Path) -> bool:
    """Whether a source file is neither ours nor installed."""
    return file.is_absolute() and not (is_ours(file) or _is_installed(file))


def _is_installed(place: Path) -> bool:
    # Clusters put other environments' packages on the path.
    return "site-packages" in place.parts or any(map(place.is_relative_to, _INSTALLED))


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {name: metadata.version(name) for name in packages}


class Sources:
    """The source files as they are when first asked for."""

    def __init__(self) -> None:
        search_working_folder()
        self._read, self._follow = cache(_find), cache(self._code_of)
        self._merged = cache(self._merge)

    def behind(self, *names: str) -> Code:
        """The code of functions and classes, each given as "module:name"."""
        return self._merged(frozenset(names))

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
        if self._read(home) is None:
            return Code({root: _installed(home)}, {}, {})
        reached = self._reach((home, name.partition(".")[0]))
        parts = {module.name: module.digest(used) for module, used in reached.items()}
        stamps = {path: at for module in reached for path, at in module.stamps.items()}
        users = {
            module.relative_path: module.path
            for module in reached
            if module.path and module.name.partition(".")[0] not in _OURS
        }
        return Code({root: digest(parts)}, stamps, users)

    def _reach(self, root: _Use) -> dict["_Module", set[str]]:
        reached: dict[_Module, set[str]] = defaultdict(set)
        seen, waiting = set[_Use](), [root]
        while waiting:
            home, name = use = waiting.pop()
            if use not in seen and not (name in _UNIONS and home.startswith(f"{OUR_PACKAGE}.")):
                seen.add(use)
                if module := self._read(home):
                    reached[module].add(name)
                    waiting += module.uses(name)
        return reached


def _installed(name: str) -> str:
    """An installed package is not followed: its version and the one file stand for it."""
    file = getattr(load_module(name), "__file__", None)
    version = getattr(sys.modules[name.partition(".")[0]], "__version__", "")
    return digest(str(version), file and file_digest(Path(file)))


def _find(name: str) -> "_Module | None":
    """Our modules, and those that are not installed: in the working folder, or on PYTHONPATH."""
    package = name.partition(".")[0]
    try:
        if package in sys.stdlib_module_names or not (top := find_spec(package)):
            return None
        place = Path(top.origin or next(iter(top.submodule_search_locations or [""])))
        if package not in _OURS and _is_installed(place):
            return None
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    folders = list(map(Path, spec.submodule_search_locations or []))
    return _Module(name, spec.parent, Path(spec.origin) if spec.origin else None, folders)


class _Statement:
    """Its digest, and the names that it uses, are worked out only if it is reached."""

    def __init__(self, node: ast.stmt | str, uses: Iterable[_Use]) -> None:
        self._node, self._uses = node, uses

    @cached_property
    def uses(self) -> list[_Use]:
        return list(self._uses)

    @cached_property
    def text(self) -> str:
        return self._node if isinstance(self._node, str) else _digest_of(self._node)


class _Module:
    """A folder without `__init__.py` is a module with no file."""

    def __init__(self, name: str, package: str | None, path: Path | None, folders: list[Path]):
        self.name, self.path, self._package, self._folders = name, path, package, folders
        self.stamps: Stamps = {}
        self._statements: dict[str, list[_Statement]] = defaultdict(list)
        if path is None:
            return
        self.relative_path = str(Path(*(package or "").split("."), path.name))
        self.stamps[str(path)], text = stamp(path), path.read_bytes()
        whole = list(path.parent.glob("templates/*.*")) if b"templates" in text else []
        if path.suffix == ".py":
            self._index(_parse(text, str(path)))
        else:
            whole.append(path)
        for file in sorted(whole):
            self.stamps.setdefault(str(file), stamp(file))
            self._statements[_ON_IMPORT].append(_Statement(file_digest(file), []))

    def uses(self, name: str) -> list[_Use]:
        """What a name refers to, and what importing this module runs."""
        found = [(self.name, _ON_IMPORT), (self.name.rpartition(".")[0], _ON_IMPORT)]
        if name == _EVERYTHING:
            return found + [(self.name, other) for other in self._statements]
        if name in self._statements:
            return found + [use for statement in self._statements[name] for use in statement.uses]
        places = [folder / name for folder in self._folders if name]
        if any(place.is_dir() or place.with_suffix(".py").exists() for place in places):
            return [*found, (f"{self.name}.{name}", _EVERYTHING)]
        return [*found, (self.name, _EVERYTHING)] if name in ("globals", "eval") else found

    def digest(self, names: set[str]) -> str:
        defined = names & self._statements.keys()
        texts = {name: [one.text for one in self._statements[name] if one.text] for name in defined}
        return digest({name: found for name, found in texts.items() if found})

    def _index(self, body: list[ast.stmt]) -> None:
        for node in body:
            if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
                self._index(node.body + node.orelse)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                for name, origin in self._imports(node):
                    key = _ON_IMPORT if name == _EVERYTHING else name
                    self._statements[key].append(_Statement(repr(origin), [origin]))
                    if not {origin[0].split(".")[0], self.name.split(".")[0]} & set(_OURS):
                        # A user's module may be imported only for what importing it does.
                        self._statements[_ON_IMPORT].append(_Statement("", [(origin[0], "")]))
            elif not _is_docstring(node):
                statement = _Statement(node, self._names_in(node))
                for name in _defined(node):
                    self._statements[name].append(statement)

    def _names_in(self, statement: ast.stmt) -> Iterator[_Use]:
        for node in _names_and_imports(statement):
            if isinstance(node, str):
                yield self.name, node
            else:
                yield from (origin for _, origin in self._imports(node))

    def _imports(self, node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, _Use]]:
        for alias in node.names:
            if isinstance(node, ast.Import):
                yield alias.asname or alias.name.partition(".")[0], (alias.name, _EVERYTHING)
            else:
                module = resolve_name("." * node.level + (node.module or ""), self._package)
                yield alias.asname or alias.name, (module, alias.name)


@cache
def _parse(text: bytes, path: str) -> list[ast.stmt]:
    """A module's statements, without the docstrings inside them."""
    statements = ast.parse(text, path).body
    waiting: list[ast.AST] = list(statements)
    while waiting:
        node = waiting.pop()
        for part in ("body", "orelse", "finalbody", "handlers"):
            if block := getattr(node, part, None):
                block[:] = [one for one in block if not _is_docstring(one)]
                waiting += block
    return statements


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@cache
def _digest_of(statement: ast.stmt) -> str:
    return digest(ast.dump(statement))


@cache
def _names_and_imports(statement: ast.stmt) -> set[str | ast.Import | ast.ImportFrom]:
    return {
        node.id if isinstance(node, ast.Name) else node
        for node in ast.walk(statement)
        if isinstance(node, ast.Name | ast.Import | ast.ImportFrom)
    }


def _defined(statement: ast.stmt) -> list[str]:
    """The names that a statement binds. One that may do more counts for every user."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        decorators = [ast.unparse(node).partition("(")[0] for node in statement.decorator_list]
        may_register = any(name.split(".")[-1] not in _INERT_DECORATORS for name in decorators)
        return [statement.name, _ON_IMPORT] if may_register else [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        parts = [part for target in targets for part in getattr(target, "elts", [target])]
        return [part.id if isinstance(part, ast.Name) else _ON_IMPORT for part in parts]
    return [_ON_IMPORT]
