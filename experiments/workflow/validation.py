"""Check a point's config against its study, and ask the study for its tasks."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, get_args, get_type_hints

from pydantic import TypeAdapter, ValidationError

from ..data.dataset import ViewData
from ..methods import AnyMethod
from ..settings import Places, Whole
from ..tasks import Task
from ..tracking.store import check_uri
from .modules import load_module

_PACKAGES = {"study": "studies", "data": "data"}
_METHOD: TypeAdapter[Any] = TypeAdapter(AnyMethod)
_SEED = TypeAdapter(Whole)


def check_places(shared: dict[str, Any]) -> Places:
    with explained():
        places = Places.model_validate(shared)
    if places.tracking.enabled:
        check_uri(places.tracking.uri)
    return places


def final_task(config: dict[str, Any]) -> Task:
    """The task that summarises a point. Its needs are the rest of the point's work."""
    study, data = _module(config, "study"), _module(config, "data")
    checks = {
        "study": study.Settings.model_validate,
        "data": data.Data.model_validate,
        "method": _METHOD.validate_python,
    }
    sections, wanted = {}, get_type_hints(study.plan)
    for name, check in checks.items():
        with explained(name):
            ours = ("name",) if name == "method" else ("name", "module")
            sections[name] = check({k: v for k, v in config[name].items() if k not in ours})
        if not isinstance(sections[name], kinds := _classes(wanted.get(name, object))):
            raise ValueError(
                f"study {config['study']['name']} cannot use {name}={config[name]['name']}: "
                f"{_needs(kinds) if name == 'method' else 'docs/studies.md lists what it takes'}"
            )
    with explained("seed"):
        seed = _SEED.validate_python(config["seed"])
    if isinstance(sections["data"], ViewData) and sections["data"].is_sized:
        sections["method"].check_against(*sections["data"].shape)
    task: Task = study.plan(**sections, seed=seed)
    return task


def _classes(annotation: Any) -> tuple[type, ...]:
    """The members of a union, however it is annotated."""
    if annotation is Any:
        return (object,)
    if members := get_args(annotation):
        return tuple(kind for member in members for kind in _classes(member))
    return (annotation,)


def _needs(kinds: tuple[type, ...]) -> str:
    """Each class's docstring says what it offers."""
    offers = [(kind.__doc__ or kind.__name__).splitlines()[0].rstrip(".") for kind in kinds]
    return f"it needs {'; or '.join(offers)}"


@contextmanager
def explained(section: str = "") -> Iterator[None]:
    """Turn pydantic's report into one line that names the key."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        # A method's errors are filed under its estimator, and a union's under each member.
        keys = [key for key in map(str, first["loc"]) if key.islower()][:1]
        key, reason = ".".join(filter(None, [section, *keys])), first["msg"]
        if first["type"] in ("extra_forbidden", "missing"):
            fault = "is not a known key" if first["type"] == "extra_forbidden" else "is not set"
            raise ValueError(f"{key} {fault}; see docs/configuration.md") from None
        shown = f" is {first['input']!r}" if keys or section == "seed" else ""
        reason = reason.removeprefix("Value error, ").replace("Input should", "it should")
        raise ValueError(f"{key}{shown}: {reason}") from None


def _module(config: dict[str, Any], section: str) -> ModuleType:
    """One of ours by its short name, or else any module that can be imported."""
    name = config[section].get("module")
    if not isinstance(name, str):
        raise ValueError(f"{section}.module is not set; name the module that implements it")
    for full in (f"{__package__.partition('.')[0]}.{_PACKAGES[section]}.{name}", name):
        try:
            return load_module(full)
        except ModuleNotFoundError as error:
            if not full.startswith(error.name or ""):
                raise
    raise ValueError(f"{section}.module is {name!r}, and no such module can be imported")
