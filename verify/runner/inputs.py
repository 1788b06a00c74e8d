"""From what the user names to papers: folders are searched, and manuscripts are drafted under a clock."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from symbolic._records import record
from verify.errors import InputError, Problem
from verify.importers import DRAFTED
from verify.paper import Paper
from verify.report.signatures import is_report
from verify.runner import TIMEOUT, advice
from verify.runner.cache import Cache
from verify.runner.clock import DRAFTING, clocked
from verify.steps import StepError

if TYPE_CHECKING:
    from verify.importers.loader import Undrafted

T = TypeVar("T")
Source = str | os.PathLike[str]

_NOT_PAPERS = ("pyproject.toml", "readme.md")


@record
class Found:
    files: tuple[Source, ...]
    left_out: int = 0
    """Manuscripts in a folder that also has paper files."""


def expand(source: Source, *, without: Path | None = None) -> Found:
    """A folder stands for the paper files under it or, if it has none, for its manuscripts and SBML models.

    A folder with neither stands for itself, as does one that cannot be listed, and `read` refuses it.
    """
    if not _is_folder(source):
        return Found((source,))
    closed: list[str] = []
    files = list(_walk(Path(source), without, closed))
    papers = [file for file in files if file.suffix.lower() == ".toml"]
    from verify.importers.readers.batch import manuscripts as among

    manuscripts = among([file for file in files if not is_report(file)])
    # A manuscript may come with code, and that with settings in TOML.
    papers = papers if not manuscripts or any(map(_is_like_paper_file, papers)) else []
    return Found((*map(str, papers or manuscripts), *closed) or (source,), len(manuscripts) if papers else 0)


def _is_like_paper_file(file: Path) -> bool:
    """A damaged one counts, so that it is reported."""
    from verify.paper_file import read_bytes

    try:
        tables = tomllib.loads(read_bytes(file).decode())
    except (InputError, ValueError, RecursionError):
        return True
    return not tables or not tables.keys().isdisjoint(("paper", "models", "claims"))


def candidates(source: Source) -> list[str]:
    """The files in a folder that `expand` may take for papers. It reads none of them."""
    files = _walk(Path(source), None, []) if _is_folder(source) else ()
    return [str(file) for file in files if file.suffix.lower() in (".toml", *DRAFTED)]


def _is_folder(source: Source) -> bool:
    """A bundled paper's id stays one beside a folder of that name."""
    if not os.path.isdir(source):
        return False
    from verify.paper_file import bundled

    return source not in bundled()


def _walk(folder: Path, without: Path | None, closed: list[str]) -> Iterator[Path]:
    """The folders that cannot be listed are added to ``closed``."""
    skipped = without and os.path.realpath(without)
    for parent, folders, files in os.walk(folder, onerror=lambda error: closed.append(error.filename)):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and os.path.realpath(os.path.join(parent, name)) != skipped
        )
        paths = (Path(parent, name) for name in sorted(files) if name[0] != "." and name.lower() not in _NOT_PAPERS)
        # Reading a pipe would wait for ever. A broken link is kept, so that it is reported.
        yield from (path for path in paths if os.path.isfile(path) or not os.path.exists(path))


def is_drafted(source: Source) -> bool:
    return Path(source).suffix.lower() in DRAFTED


def read(source: Source, timeout: float | None) -> Paper:
    """As `verify.load`, except that a hang or a bug of ours is an `InputError` too."""
    return drafted(gathered(source, timeout), timeout)


def gathered(source: Source, timeout: float | None) -> Paper | Undrafted:
    """All of `read` that needs the files."""
    from verify.importers.loader import gather

    if _is_folder(source):
        cause, mend = "this folder has no paper file or manuscript", "name another"
        try:
            os.scandir(source).close()
        except OSError as error:
            cause, mend = f"this folder cannot be read ({error.strerror})", "check its permissions"
        raise InputError([Problem(os.fspath(source), cause, mend)])
    # A paper file's reading is bounded by the limits on its size.
    return guarded(gather, source, _at_length(timeout) if is_drafted(source) else None)


def _at_length(timeout: float | None) -> float | None:
    """A short limit on each claim must not cost the whole paper."""
    return max(timeout, TIMEOUT) if timeout else None


def drafted(found: Paper | Undrafted, timeout: float | None, cache: Cache | None = None) -> Paper:
    """A refusal is kept as a draft is, so that a batch that resumes repeats neither."""
    if isinstance(found, Paper):
        return found
    key = ["draft", found.id, found.source, found.digest]
    if not (cache and (kept := cache.get(key))):
        try:
            with clocked(_at_length(timeout), preload=DRAFTING) as run:
                kept = run("drafting", _draft, found, cache, ["memory", os.path.abspath(found.source)])
        except StepError as error:
            raise failure(found.source, "it could not be read", error) from None
        if cache:
            cache.put(key, kept.text if isinstance(kept, Paper) else kept)
    if isinstance(kept, list):
        raise InputError(Problem(**problem) for problem in kept)
    return found.paper(kept)


def _draft(found: Undrafted, cache: Cache | None, key: object) -> Paper | list[dict[str, Any]]:
    from verify.importers.manuscript.memory import remembering

    try:
        with remembering((cache.get(key) or {}) if cache else None) as memory:
            draft = found.draft()
    except InputError as error:
        return [vars(problem) for problem in error.problems]
    if cache:
        cache.put(key, memory.record())
    return draft


def guarded(reader: Callable[[Source], T], source: Source, seconds: float | None) -> T:
    """What a reader makes of a file, or an `InputError` whatever goes wrong."""
    try:
        # A file that is refused should not have to wait for SymPy.
        with clocked(seconds, preload=__name__) as run:
            result = run("reading", _read_in, os.getcwd() if seconds else None, reader, source)
    except StepError as error:
        raise failure(os.fspath(source), "it could not be read", error) from None
    if isinstance(result, InputError):
        raise result
    return result


def failure(source: str, what: str, error: StepError) -> InputError:
    """For a step without which a file has no result at all."""
    mend = advice(internal=error.internal, out_of_memory=error.out_of_memory)
    return InputError([Problem(source, f"{what} ({error.reason})", mend)])


def _read_in(folder: str | None, reader: Callable[[Source], T], source: Source) -> T | InputError:
    if folder:
        # A worker may have been started before the caller changed its folder.
        os.chdir(folder)
    try:
        return reader(source)
    except InputError as error:
        return error
