"""Find and delete the folders that no command can use again, since what made them has changed."""

from contextlib import nullcontext, suppress
from functools import cache
from pathlib import Path

from ..files import RECORD, file_digest, locked, read_json, remove_folder
from ..names import counted
from .fingerprints import PACKAGES, Sources

_SHELVES = ("studies", "sweeps", "runs", "timings", "data", "downloads")
_LISTED = ("studies", "sweeps")
"""The others hold the steps of runs, which are many, so they are only counted."""
_BY_A_RELEASE = "an earlier jofc made it, and did not record its code"


def delete_outdated(results: Path, *, only_list: bool) -> str:
    """Returns what to tell the user."""
    if not results.is_dir():
        raise ValueError(f"there is no folder {results}; name yours with results_dir=DIR")
    with nullcontext() if only_list else locked(results):
        reasons = find_outdated(results)
        if not reasons:
            return f"No folder in {results} is outdated."
        files = (path for folder in reasons for path in (results / folder).rglob("*"))
        megabytes = sum(path.lstat().st_size for path in files) / 1e6
        if not only_list:
            for folder in reasons:
                remove_folder(results / folder, results)
            _write_report_again(results)
    lines = [f"{results / one}: {why}" for one, why in reasons.items() if one.startswith(_LISTED)]
    if steps := len(reasons) - len(lines):
        lines.append(f"{counted(steps, 'folder')} of data, fits and scores")
    amount = f"{counted(len(reasons), 'folder')} ({megabytes:,.1f} MB)"
    last = f"Without -n, this command deletes {amount}." if only_list else f"Deleted {amount}."
    return "\n".join([*lines, f"{last} Their runs stay in MLflow."])


def find_outdated(results: Path) -> dict[str, str]:
    """Each outdated folder, with the reason. Where it cannot be told, a folder is kept."""
    sources = Sources()

    @cache
    def todays_code(name: str) -> str | None:
        with suppress(ModuleNotFoundError):  # As when run away from the user's modules.
            return (sources.behind() if name == PACKAGES else sources.behind(name)).digests[name]
        return None

    @cache
    def todays_content(name: str) -> str | None:
        return file_digest(Path(name)) if Path(name).is_file() else None

    @cache
    def reason(folder: str) -> str | None:
        try:
            record = read_json(results / folder / RECORD)
        except FileNotFoundError:  # The first release's sweeps have no record.
            return _BY_A_RELEASE if (results / folder / "sweep.csv").exists() else None
        except (OSError, ValueError):
            return None
        if "code" not in record:
            return _BY_A_RELEASE
        # A study's plan uses nearly everything, so its name would tell the least.
        for name in sorted(record["code"], key=lambda name: name.endswith(":plan")):
            if todays_code(name) not in (None, record["code"][name]):
                what = "the version of a package" if name == PACKAGES else f"code that {name} uses"
                return f"{what} has changed"
        for name, content in record.get("inputs", {}).items():
            if todays_content(name) not in (None, content):
                return f"the file {name} has changed"
        return next(filter(None, map(reason, record["needs"])), None)

    folders = [
        f"{shelf}/{path.name}" for shelf in _SHELVES for path in sorted(results.glob(f"{shelf}/*"))
    ]
    return {folder: why for folder in folders if (why := reason(folder))}


def _write_report_again(results: Path) -> None:
    """Else it would link to what is gone."""
    from ..report.build import build

    if (results / "report.html").exists():
        build(results, command="jofc run --delete-outdated", folders=[], missing=[], page_dir=None)
