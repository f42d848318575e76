"""Read one module's text: what in it counts as code, and which other modules it uses."""

import ast
import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib.util import resolve_name
from pathlib import Path

from ..files import digest, file_digest
from ..tasks import is_dotted_name
from .origins import Place, remove_stale_bytecode
from .plan import Stamps, stamp

Use = tuple[str, str]
"""A module and a name in it."""
EVERYTHING, _ON_IMPORT = "*", ""
_INERT_DECORATORS = ("cache", "lru_cache", "contextmanager", "dataclass", "score")
_MODULES_NAME = re.compile(r"(jofc)?(\.[a-z_]\w*)+")


class _Statement:
    """Its digest, and the names that it uses, are worked out only if it is reached."""

    def __init__(self, node: ast.stmt | str, uses: Iterable[Use]) -> None:
        self._node, self._uses = node, uses

    @cached_property
    def uses(self) -> list[Use]:
        return list(self._uses)

    @cached_property
    def text(self) -> str:
        return self._node if isinstance(self._node, str) else _digest_of(self._node)


class Module(ABC):
    """A folder without `__init__.py` is a module with no file."""

    is_ours: bool

    def __init__(self, name: str, place: Place) -> None:
        self.name, self.path, self._place = name, place.file, place
        self._package = name if place.folders else name.rpartition(".")[0]
        self.stamps: Stamps = {}
        self.mentions: list[str] = []
        """Dotted texts in it, which may name code."""
        self._body: list[ast.stmt] = []
        self._other_files: list[str] = []
        """The digests of its templates, and of itself if it cannot be read as Python."""
        if (path := self.path) is None:
            return
        self.relative_path = str(Path(*self._package.split("."), path.name))
        self.stamps[str(path)], text = stamp(path), path.read_bytes()
        others = sorted(path.parent.glob("templates/*.*")) if b"templates" in text else []
        try:
            self._body = _parse(text, str(path))
            remove_stale_bytecode(path)
        except (SyntaxError, ValueError):  # It is compiled, or the job that imports it will fail.
            others.append(path)
        for file in filter(Path.is_file, others):
            self.stamps.setdefault(str(file), stamp(file))
            self._other_files.append(file_digest(file))

    @abstractmethod
    def uses(self, name: str) -> list[Use]:
        """What a name refers to, and what importing this module runs."""

    @abstractmethod
    def digest(self, names: set[str]) -> str:
        """Of all in it that counts when `names` are used."""

    def _submodule(self, name: str) -> list[Use]:
        is_one = name.isidentifier() and self._place.inside(name)
        return [(f"{self.name}.{name}", EVERYTHING)] if is_one else []

    def _imports(self, node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Use]]:
        for alias in node.names:
            if isinstance(node, ast.Import):
                yield alias.asname or alias.name.partition(".")[0], (alias.name, EVERYTHING)
            else:
                with suppress(ImportError):  # A relative import outside a package.
                    module = resolve_name("." * node.level + (node.module or ""), self._package)
                    yield alias.asname or alias.name, (module, alias.name)


class UsersModule(Module):
    """All of it counts, whichever of its names are used."""

    is_ours = False

    def __init__(self, name: str, place: Place) -> None:
        super().__init__(name, place)
        self._uses = [(name.rpartition(".")[0], _ON_IMPORT)]
        for node in (node for statement in self._body for node in ast.walk(statement)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                self._uses += [origin for _, origin in self._imports(node)]
            if isinstance(node, ast.Import):  # `import a.b` gives access to all of `a`.
                plain = (alias.name for alias in node.names if not alias.asname)
                self._uses += [(module.partition(".")[0], EVERYTHING) for module in plain]
            if isinstance(node, ast.Constant) and is_dotted_name(node.value):
                self.mentions.append(str(node.value))

    def uses(self, name: str) -> list[Use]:
        return self._uses + self._submodule(name)

    def digest(self, names: set[str]) -> str:
        statements = [_digest_of(node) for node in self._body if not _is_docstring(node)]
        return digest(statements, self._other_files)


class OurModule(Module):
    """Only the statements that bind the used names count, and those that may do more."""

    is_ours = True

    def __init__(self, name: str, place: Place) -> None:
        super().__init__(name, place)
        self._statements: dict[str, list[_Statement]] = defaultdict(list)
        self._index(self._body)
        self._statements[_ON_IMPORT] += [_Statement(found, []) for found in self._other_files]

    def uses(self, name: str) -> list[Use]:
        found = [(self.name, _ON_IMPORT), (self.name.rpartition(".")[0], _ON_IMPORT)]
        if name == EVERYTHING:
            return found + [(self.name, other) for other in self._statements]
        if name in self._statements:
            return found + [use for statement in self._statements[name] for use in statement.uses]
        if name in ("globals", "eval"):
            return [*found, (self.name, EVERYTHING)]
        return found + self._submodule(name)

    def digest(self, names: set[str]) -> str:
        defined = names & self._statements.keys()
        texts = {name: [one.text for one in self._statements[name]] for name in defined}
        return digest({name: found for name, found in texts.items() if found})

    def _index(self, body: list[ast.stmt]) -> None:
        for node in body:
            if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
                self._index(node.body + node.orelse)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                for name, origin in self._imports(node):
                    key = _ON_IMPORT if name == EVERYTHING else name
                    self._statements[key].append(_Statement(repr(origin), [origin]))
            elif not _is_docstring(node):
                statement = _Statement(node, self._names_in(node))
                for name in _defined(node):
                    self._statements[name].append(statement)

    def _names_in(self, statement: ast.stmt) -> Iterator[Use]:
        for node in _names_and_imports(statement):
            if isinstance(node, str) and "." in node:
                yield resolve_name(node, self._package), EVERYTHING
            elif isinstance(node, str):
                yield self.name, node
            else:
                yield from (origin for _, origin in self._imports(node))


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
    """Also texts such as ".embed" and "jofc.cli", by which we name a module to import later."""
    found: set[str | ast.Import | ast.ImportFrom] = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            found.add(node.id)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            found.add(node)
        elif isinstance(node, ast.Constant) and _MODULES_NAME.fullmatch(str(node.value)):
            found.add(str(node.value))
    return found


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
