"""Infection persists: from every positive start, each infected state ends above one positive level."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from symbolic._records import record
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.judge.special_cases import sides_of_threshold
from verify.results import Finding


@record(kw_only=True)
class Persistence(Kind):
    kind = "persistence"
    prints = '`"uniform"`: the infected states end above a level that is the same for all positive starting points'
    replay = "theorems"
    is_theorem = True

    printed: str = key(Word(("uniform",)))

    @staticmethod
    def judge(case: Case) -> Finding:
        return settle(case, lambda setting: setting.persists(), lambda setting: setting.is_stable("disease-free"))[0]

    @staticmethod
    def hypotheses(case: Case) -> Iterator[Any]:
        return sides_of_threshold(case)

    def subject(self, in_full: bool) -> Phrase:
        return "persistence of the infection"

    def assertion(self, brief: bool) -> Phrase:
        return "the infection persists uniformly"
