"""Plant single typos in clean papers, and count how many are detected and traced to the planted place.

    python benchmarks/typos [--count 240] [--seed 1] [--jobs 1] [--papers NAME ...] [--list]

The clean papers are those in papers/, and the identities and numbers of the published test cases once they are mended.
The exit status is 1 if a typo that breaks a claim is missed, under 90% are traced, or a clean paper gets an erratum.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

from trials import SOURCES, Outcome, clean_paper, trial

TRACED = 0.9


def table(title: str, groups: dict[str, list[Outcome]]) -> None:
    print(f"\n| {title} | planted | break a claim | detected | traced | restored | with an invented erratum |")
    print("|---|" + "---:|" * 6)
    for name, own in groups.items():
        breaking = [outcome for outcome in own if outcome.broken]
        counts = (sum(getattr(outcome, key) for outcome in breaking) for key in ("detected", "traced", "restored"))
        cells = (name, len(own), len(breaking), *counts, sum(bool(outcome.invented) for outcome in own))
        print("| " + " | ".join(map(str, cells)) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=240)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--papers", nargs="+", choices=SOURCES, default=list(SOURCES))
    parser.add_argument("--list", action="store_true", help="describe each typo that was not traced")
    args = parser.parse_args()

    outcomes = []
    with ProcessPoolExecutor(args.jobs) if args.jobs > 1 else nullcontext() as pool:
        each = pool.map if pool else map
        clean = list(each(clean_paper, args.papers))
        papers = [clean[index % len(clean)] for index in range(args.count)]
        for outcome in each(trial, papers, (f"{args.seed}-{index}" for index in range(args.count))):
            outcomes.append(outcome)
            if args.list and (outcome.invented or outcome.faults or (outcome.broken and not outcome.traced)):
                print(outcome, flush=True)
    for title in ("paper", "place", "slip"):
        labels = [outcome.paper if title == "paper" else getattr(outcome.typo, title) for outcome in outcomes]
        groups = {
            name: [o for o, own in zip(outcomes, labels, strict=True) if own == name] for name in sorted(set(labels))
        }
        table(title, groups | {"all": outcomes})

    accused = [paper.name for paper in clean if paper.errata]
    breaking = [outcome for outcome in outcomes if outcome.broken]
    missed, traced = sum(not o.detected for o in breaking), sum(o.traced for o in breaking)
    detected, invented = len(breaking) - missed, sum(len(outcome.invented) for outcome in outcomes)
    blamed = sum(any(not target.startswith("claims.") for target in outcome.invented) for outcome in outcomes)
    seconds = sorted(outcome.seconds for outcome in outcomes)
    print(f"\nClean papers with an erratum: {len(accused)} of {len(clean)}", *accused)
    print(f"Missed: {missed}. Traced: {traced} of {detected} ({traced / max(detected, 1):.1%}).")
    print(f"Invented errata: {invented}; typos with one under models or scenarios: {blamed}.")
    print(f"Failed steps: {sum(len(outcome.faults) for outcome in outcomes)}.")
    print(f"CPU seconds for each audit: median {seconds[len(seconds) // 2]:.1f}, most {seconds[-1]:.1f}.")
    sys.exit(bool(accused or missed or traced < TRACED * detected))


if __name__ == "__main__":
    main()
