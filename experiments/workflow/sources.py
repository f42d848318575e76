"""Which source files a function uses, found by following its names through the imports.

Snakemake does not notice a changed module. Following names, and not whole modules, means that
editing a plot redraws the figures and leaves the fits alone.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

from ..files import digest, file_digest

_EVERYTHING = "*"
_OURS = ("jofc", __package__.partition(".")[0])


@cache
def source_digest(function: str) -> str:
    """Stands for the code behind "module:name".

    A file counts whole. But a study keeps its fits beside its captions, so for any task other than
    its summary, the study's own module counts only by the statements that are reached.
    """
    home, _, name = function.partition(":")
    reached = _reach(home, name)
    parts = {module: list(map(file_digest, _read(module).files)) for module, _ in reached}
    if "plan" in (own := _read(home)).statements and name != "summarise":
        names = [None, *sorted(used for module, used in reached if module == home)]
        parts[home] = [text for used in names for text in own.statements.get(used, ())]
    return digest(sorted(parts.items()))


def _reach(module: str, name: str) -> set[tuple[str, str]]:
    home, seen, waiting = module.partition(".")[0], set(), [(module, name)]
    while waiting:
        package = (item := waiting.pop())[0].partition(".")[0]
        if item not in seen and (package == home or _is_followed(package)):
            seen.add(item)
            waiting += _read(item[0]).uses(item[1])
    return seen


@cache
def _is_followed(package: str) -> bool:
    """Our packages, and the user's own modules in the current folder."""
    if package in _OURS:
        return True
    spec = find_spec(package)
    return spec is not None and spec.origin in [
        str(Path.cwd() / name) for name in (f"{package}.py", f"{package}/__init__.py")
    ]


class _Module:
    def __init__(self, name: str) -> None:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            raise ValueError(f"cannot find the source of module {name}")
        self._name, self._package = name, spec.parent
        self._path = Path(spec.origin)
        text = self._path.read_text(encoding="utf-8")
        templates = self._path.parent.glob("templates/*") if "templates" in text else ()
        self.files = [self._path, *templates]
        self._uses: dict[str | None, list[tuple[str, str]]] = defaultdict(list)
        self.statements: dict[str | None, list[str]] = defaultdict(list)
        self._index(ast.parse(text).body)

    def uses(self, name: str) -> list[tuple[str, str]]:
        """The (module, name) pairs that a name refers to, and that importing uses."""
        if name == _EVERYTHING:
            return [use for uses in self._uses.values() for use in uses]
        beside = self._path.with_name(name)
        is_submodule = beside.is_dir() or beside.with_suffix(".py").exists()
        if self._name == self._package and is_submodule and name not in self._uses:
            return [(f"{self._name}.{name}", _EVERYTHING)]
        return [*self._uses.get(name, ()), *self._uses.get(None, ())]

    def _index(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if isinstance(statement, ast.If):
                self._index(statement.body + statement.orelse)
            elif isinstance(statement, ast.Import | ast.ImportFrom):
                for name, origin in self._imports(statement):
                    self._uses[name].append(origin)
                    self.statements[name].append(repr(origin))
            else:
                nodes = list(ast.walk(statement))
                uses = [(self._name, node.id) for node in nodes if isinstance(node, ast.Name)]
                uses += [origin for node in nodes for _, origin in self._imports(node)]
                for defined in _defined(statement) or [None]:
                    self._uses[defined] += uses
                    self.statements[defined].append(ast.dump(statement))

    def _imports(self, node: ast.AST) -> Iterator[tuple[str, tuple[str, str]]]:
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield alias.asname or alias.name.partition(".")[0], (alias.name, _EVERYTHING)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), self._package)
            for alias in node.names:
                yield alias.asname or alias.name, (module, alias.name)


_read = cache(_Module)


def _defined(statement: ast.stmt) -> list[str | None]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    is_assignment = isinstance(statement, ast.Assign | ast.AnnAssign)
    return [name.id for name in names if is_assignment and isinstance(name.ctx, ast.Store)]
