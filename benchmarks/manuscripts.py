"""Time `epierrata check` on generated manuscripts: a long one, one that is edited, and one ten times as long.

    python -m benchmarks.manuscripts [PART...] [--edits 5] [--seed 0] [--on FILE...]

With --on, edits and staleness are measured on those manuscripts, each a single file of LaTeX or Markdown.
docs/benchmarks.md gives the method. The exit status is 1 if a check after an edit differs from a cold one.
"""

import argparse
import compileall
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

from benchmarks.generated import edits as anywhere
from benchmarks.generated.manuscripts import EDITS, MODELS, edited, manuscript

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "cad12fc"
PACKAGES = ("symbolic", "numeric", "verify")
ROUNDS = 7
SHORT, LONG = manuscript(MODELS[6:7]), manuscript(MODELS[:7])
"""Pdflatex sets them on 4 and on 21 pages."""


@dataclass(frozen=True)
class Run:
    seconds: float
    """Of CPU time, in the command and its workers."""
    paper: dict | None


def _paper(output: str | bytes) -> dict | None:
    return next(iter(json.loads(output)["papers"]), None)


@dataclass(frozen=True)
class Desk:
    """A manuscript with a cache of its own, and the version of epierrata that checks it."""

    file: Path
    tree: Path

    def _start(self, *flags: str) -> psutil.Popen:
        command = [sys.executable, "-m", "verify", "check", self.file.name, "--json", "--jobs", "1", *flags]
        settings = os.environ | {"PYTHONPATH": str(self.tree), "EPIERRATA_CACHE": str(self.file.with_name("cache"))}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return psutil.Popen(command, cwd=self.file.parent, env=settings, encoding="utf-8", **pipes)

    def save(self, text: str) -> None:
        (new := self.file.with_name("saving")).write_text(text, encoding="utf-8")
        new.replace(self.file)

    def check(self, text: str, *flags: str) -> Run:
        self.save(text)
        before = os.times()
        output, errors = self._start(*flags).communicate()
        if not output:
            raise SystemExit(errors)
        return Run(sum(os.times()[2:4]) - sum(before[2:4]), _paper(output))

    def watch(self, texts: list[str]) -> Iterator[Run]:
        """Saves each text once the last has been checked."""
        self.save(texts[0])
        with self._start("--watch") as process:
            try:
                before = 0.0
                for following in [*texts[1:], None]:
                    lines: list[str] = []
                    while not (lines and lines[-1].endswith("]}\n")):
                        lines.append(process.stdout.readline() or sys.exit(process.stderr.read()))
                    next(line for line in process.stderr if "Waiting for a change" in line)
                    spent = sum(sum(one.cpu_times()[:4]) for one in (process, *process.children(recursive=True)))
                    yield Run(spent - before, _paper("".join(lines)))
                    before = sum(sum(one.cpu_times()[:4]) for one in (process, *process.children(recursive=True)))
                    if following:
                        self.save(following)
            finally:
                process.terminate()


@contextmanager
def desk(tree: Path = ROOT, name: str = "paper.tex") -> Iterator[Desk]:
    with tempfile.TemporaryDirectory() as folder:
        yield Desk(Path(folder, name), tree)


def released(stack: ExitStack) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    subprocess.run(["git", "archive", "--output", folder / "release.zip", RELEASE, *PACKAGES], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "release.zip", folder)
    compileall.compile_dir(folder, quiet=1)
    return folder


def row(measure: str, ours: str, peer: str, target: str, met: bool) -> None:
    print(f"| {measure} | {ours} | {peer} | {target} | {'yes' if met else 'no'} |", flush=True)


def cold(texts: list[str], tree: Path = ROOT) -> list[Run]:
    """The median run on each. They take turns, so that a busy spell falls on all alike."""
    with desk(tree) as own:
        rounds = [[own.check(text, "--no-cache") for text in texts] for _ in range(ROUNDS)]
    return [sorted(runs, key=lambda run: run.seconds)[ROUNDS // 2] for runs in zip(*rounds, strict=True)]


def _confirmed(run: Run) -> int:
    return sum(claim["verdict"] == "confirmed" for claim in run.paper["claims"]) if run.paper else 0


def pages(release: Path, options: argparse.Namespace) -> bool:
    (ours,), (peer,) = cold([LONG]), cold([LONG], release)
    found = (f"{run.seconds:.1f} s; {_confirmed(run)} claims confirmed" for run in (ours, peer))
    row("a manuscript of 21 pages", *found, "30 s", ours.seconds <= 30)
    return True


def _shares(first: Run, later: list[Run]) -> tuple[str, bool]:
    shares = [run.seconds / first.seconds for run in later]
    middle = f"{median(shares) * first.seconds:.1f} s of {first.seconds:.1f} s, {median(shares):.0%}"
    return f"{middle} ({min(shares):.0%} to {max(shares):.0%})", median(shares) <= 1 / 5


Editor = Callable[[str, str, random.Random], str]


def _own(options: argparse.Namespace) -> list[tuple[str, str, str]]:
    """The name, the text and the file's name of each manuscript that was given."""
    return [(f"{path.parent.name}/{path.name}", path.read_text(encoding="utf-8"), path.name) for path in options.on]


def _twice(text: str, versions: list[str], file: str, *, rewinds: bool = False) -> tuple[list[Run], list[Run]]:
    """The text and then each version, with a new command each time, and under one `--watch`.

    If it ``rewinds``, each version finds the cache as the text left it. Otherwise it would follow another version.
    """

    def taken(own: Desk, runs: Iterator[Run]) -> list[Run]:
        found, cache, first = [next(runs)], own.file.with_name("cache"), own.file.with_name("first")
        shutil.copytree(cache, first)
        for run in runs:
            found.append(run)
            if rewinds:
                shutil.rmtree(cache)
                shutil.copytree(first, cache)
        return found

    with desk(name=file) as one, desk(name=file) as other:
        return taken(one, map(one.check, [text, *versions])), taken(other, other.watch([text, *versions]))


def after_edits(name: str, text: str, versions: list[str], release: Path | None, file: str = "paper.tex") -> bool:
    """Each version is one edit away from the text."""
    again, watched = _twice(text, versions, file, rewinds=True)
    peer = ""
    if release:
        with desk(release, file) as own:
            peer = _shares(own.check(text), [own.check(version) for version in versions])[0]
    found, met = _shares(again[0], again[1:])
    row(f"{name}, one formula edited: the command again", found, peer, "a fifth", met)
    found, met = _shares(watched[0], watched[1:])
    row(f"{name}, one formula edited: `--watch`", found, "it has no `--watch`", "a fifth", met)
    return [run.paper for run in again] == [run.paper for run in watched]


def _distinct(text: str, edit: Editor, kind: str, options: argparse.Namespace) -> list[str]:
    """A version that had been seen before would cost nothing."""
    chance = random.Random(options.seed)
    return list(dict.fromkeys(edit(text, kind, chance) for _ in range(3 * options.edits)))[: options.edits]


def edits(release: Path, options: argparse.Namespace) -> bool:
    alike = [
        after_edits(name, text, _distinct(text, anywhere.edited, "sign", options), None, file)
        for name, text, file in _own(options)
    ] or [
        after_edits(name, text, _distinct(text, edited, "formula", options), release)
        for name, text in (("4 pages", SHORT), ("21 pages", LONG))
    ]
    return all(alike)


def _stale(name: str, text: str, file: str, kinds: list[tuple[Editor, str]], options: argparse.Namespace) -> int:
    chance, versions = random.Random(options.seed), [text]
    for index, (edit, kind) in enumerate(chance.sample(kinds * options.edits, len(kinds) * options.edits)):
        # Up to three edits pile up, and are then undone.
        versions.append(edit(versions[-1] if index % 3 else text, kind, chance))
    versions = list(dict.fromkeys(versions))[1:]
    again, watched = _twice(text, versions, file)
    with desk(name=file) as own:
        fresh = [own.check(version, "--no-cache").paper for version in versions]
    stale = sum(not a.paper == b.paper == paper for a, b, paper in zip(again[1:], watched[1:], fresh, strict=True))
    row(f"{name}: checks that differ from a cold one, after {len(versions)} edits", str(stale), "", "none", not stale)
    return stale


def staleness(release: Path, options: argparse.Namespace) -> bool:
    kinds: list[tuple[Editor, str]] = [(anywhere.edited, kind) for kind in anywhere.KINDS]
    if not options.on:
        kinds += [(edited, kind) for kind in EDITS]
    manuscripts = _own(options) or [("two models", manuscript(MODELS[:2], prose=1), "paper.tex")]
    return not sum(_stale(*own, kinds, options) for own in manuscripts)


def growth(release: Path, options: argparse.Namespace) -> bool:
    """The time of a manuscript that has only a model is taken off, or start-up would flatter the ratio."""
    bare = SHORT[: SHORT.index("in which all parameters")] + "\\end{document}\n"
    pairs = {
        "of one model": [manuscript(MODELS[6:7], examples=count, identities=4) for count in (6, 98)],
        "in ten times the sections": [manuscript(MODELS[:2] * times) for times in (1, 10)],
    }
    for name, texts in pairs.items():
        start, few, many = cold([bare, *texts])
        counts = [run.paper["coverage"]["checked"] for run in (few, many)]
        whole, net = many.seconds / few.seconds, (many.seconds - start.seconds) / (few.seconds - start.seconds)
        found = f"{few.seconds:.1f} s and {many.seconds:.1f} s: {whole:.1f} times, or {net:.1f} without start-up"
        row(f"{counts[0]} and {counts[1]} statements, {name}", found, "", "12 times", net <= 12)
    return True


PARTS = {part.__name__: part for part in (pages, edits, staleness, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--edits", type=int, default=5, help="of each kind")
    parser.add_argument("--on", nargs="+", type=Path, default=[], metavar="FILE", help="manuscripts of your own")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    if os.name != "posix":
        parser.error("Windows does not count the CPU time of a process that has ended")
    for package in PACKAGES:
        compileall.compile_dir(ROOT / package, quiet=1)
    print(f"| CPU time of | epierrata | {RELEASE} | target | met |\n|---|---|---|---|---|", flush=True)
    with ExitStack() as stack:
        release = released(stack)
        sound = [PARTS[name](release, options) for name in options.parts or PARTS]
    if not all(sound):
        raise SystemExit("A check after an edit differed from a cold one.")


if __name__ == "__main__":
    main()
