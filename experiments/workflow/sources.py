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
    """Stands for the code behind "module:name"."""
    return digest(sorted(map(file_digest, source_files(function))))


def source_files(function: str) -> set[Path]:
    module, _, name = function.partition(":")
    packages = {*_OURS, module.partition(".")[0]}
    seen: set[tuple[str, str]] = set()
    waiting = [(module, name)]
    while waiting:
        if (item := waiting.pop()) not in seen and item[0].partition(".")[0] in packages:
            seen.add(item)
            waiting += _read(item[0]).uses(item[1])
    return {path for module, _ in seen for path in _read(module).files}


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
            else:
                nodes = list(ast.walk(statement))
                uses = [(self._name, node.id) for node in nodes if isinstance(node, ast.Name)]
                uses += [origin for node in nodes for _, origin in self._imports(node)]
                for defined in _defined(statement) or [None]:
                    self._uses[defined] += uses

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
