"""Claims each printed number under the nearest set of values that gives it, or else under the likeliest."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from verify.formulas.tree import Name, Number, names
from verify.importers.document import Role
from verify.importers.manuscript.glossary import AFTER_AN_UNREAD_SYSTEM, Glossary
from verify.importers.manuscript.ledger import Ledger
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.numbers.checks import without_padding
from verify.importers.manuscript.numbers.doubts import Result, doubts, obstacle
from verify.importers.manuscript.numbers.mentions import Passage, Printed, Vocabulary, entries_of, is_initial, orders_of
from verify.importers.manuscript.numbers.quantities import Quantities
from verify.importers.manuscript.numbers.scenarios import MOST_SCENARIOS, Scenarios
from verify.importers.manuscript.numbers.sentences import read_sentences
from verify.importers.manuscript.numbers.settings import Setting
from verify.importers.manuscript.numbers.tables import read_tables
from verify.importers.manuscript.text import Text
from verify.provenance import Status

MOST_NUMBERS = 400
_MOST_SETTINGS = 48
_SOLVED = ("trajectory", "peak")


def read_numbers(text: Text, glossary: Glossary, ledger: Ledger) -> None:
    """Enters the manuscript's sets of values as scenarios, and claims the numbers printed under them."""
    counted = [sentence for sentence in text.sentences if sentence.formulas or sentence.block.role is Role.CAPTION]
    models = list(dict.fromkeys(model for sentence in counted for model in glossary.models(sentence)))
    if not models:
        return
    vocabulary = Vocabulary([*models, *(model for model in glossary.every_model() if model.fractional)], text)
    found = [*read_tables(text, vocabulary), *read_sentences(text, vocabulary)]
    passages = _joined(sorted(found, key=lambda passage: passage.sentence.index))
    _Reader(text, glossary, ledger, passages, Quantities(text, glossary, vocabulary)).run(models)


def _joined(passages: Iterable[Passage]) -> list[Passage]:
    """A list of values that runs on over several sentences, or items, is one."""
    joined: list[Passage] = []
    for passage in passages:
        last = joined[-1] if joined else passage
        together = last.sentence.block == passage.sentence.block or {
            last.sentence.block.role,
            passage.sentence.block.role,
        } == {Role.ITEM}
        if (
            last is not passage
            and together
            and not (last.table or passage.table or last.printed or passage.printed)
            and last.given.keys().isdisjoint(passage.given)
            and last.sentence is not passage.sentence
        ):
            last.given |= passage.given
            last.doubt = last.doubt or passage.doubt
        else:
            joined.append(passage)
    return joined


class _Reader:
    def __init__(
        self, text: Text, glossary: Glossary, ledger: Ledger, passages: list[Passage], quantities: Quantities
    ) -> None:
        self.text, self.glossary, self.ledger = text, glossary, ledger
        self.passages, self.quantities = passages, quantities
        self.scenarios = Scenarios(text, ledger, passages)
        self._settings: dict[tuple[Passage, Model], list[Setting]] = {}
        self._models: Sequence[Model] = ()

    def run(self, models: Sequence[Model]) -> None:
        self._models = models
        printed = [(passage, one) for passage in self.passages for one in passage.printed]
        found: list[list[Result]] = []
        for passage, one in printed:
            if len(found) >= MOST_NUMBERS:
                self.ledger.mark(one.part, Status.UNREAD, f"it is past the limit of {MOST_NUMBERS} printed numbers")
            elif self.ledger.status(one.part) is not Status.MODEL and (options := self._options(passage, one)):
                found.append(options)
            else:
                self._pass_over(passage, one)
        held = [first for first, *_ in found if first.miss == 0 and first.setting]
        results = [options[0] if options[0].miss == 0 else self._chosen(options, held) for options in found]
        beyond = self._enter_sets(models)
        for result in results:
            self._claim(result, results)
        for passage in self.passages:
            for given in passage.given.values():
                fault = (
                    f"it is past the limit of {MOST_SCENARIOS} sets of values"
                    if passage in beyond
                    else given.fault and f"the value of `{given.name}` is left out: {given.fault}"
                )
                self.ledger.mark(given.part, Status.UNREAD if fault else Status.DEFINITION, fault)

    def _enter_sets(self, models: Sequence[Model]) -> set[Passage]:
        """Each full set, whether or not a number is printed under it. Gives those that are past the limit."""
        beyond = set()
        for passage in self.passages:
            own = [
                model
                for model in (*self.glossary.models(passage.sentence), *models)
                if passage in self.scenarios.roots(model)
            ]
            model = max(own, key=lambda model: len(passage.given.keys() & set(model.parameters)), default=None)
            if (
                model
                and len(passage.values) >= min(3, len(model.parameters))
                and not self.scenarios.name(Setting(model, passage))
            ):
                beyond.add(passage)
        return beyond

    def _pass_over(self, passage: Passage, printed: Printed) -> None:
        """A number for something that is not a quantity of a model, such as a step size or a weight."""
        if not printed.role and all(entry in (Number("0"), Number("1")) for entry in entries_of(printed.value)):
            return
        lone = all(len(names(subject)) == 1 for subject in printed.subjects)
        result = (
            printed.role
            or not lone
            or len(entries_of(printed.value)) > 1
            or any(name[0] == "R" for subject in printed.subjects for name in names(subject))
        )
        passage.strays |= (
            bool(passage.values) and not result and all(isinstance(subject, Name) for subject in printed.subjects)
        )
        if not self.glossary.models(printed.sentence):
            self.ledger.mark(printed.part, Status.UNREAD if result else Status.DEFINITION, AFTER_AN_UNREAD_SYSTEM)
        elif printed.role in ("index", "sign"):
            self.ledger.mark(printed.part, Status.UNREAD, "no formula was found for what it is the index of")
        elif result and not printed.chosen:
            self.ledger.mark(printed.part, Status.UNREAD, "what this number is the value of was not understood")
        else:
            self.ledger.mark(printed.part, Status.DEFINITION)

    def _readings(self, passage: Passage, printed: Printed, model: Model) -> Iterator[Result]:
        rounded = replace(printed, value=without_padding(printed.value))
        checks = [
            check
            for one in ([printed] if rounded.value == printed.value else [printed, rounded])
            for check in self.quantities.checks(one, model)
        ]
        if (passage, model) not in self._settings and checks:
            distinct: dict[object, Setting] = {}
            for setting in islice(self.scenarios.settings(passage, model), _MOST_SETTINGS):
                distinct.setdefault(frozenset(setting.values.items()), setting)
            self._settings[passage, model] = list(distinct.values())
        for check in checks:
            if check.general:
                yield Result(printed, passage, model, check, None, 0)
        for setting in self._settings[passage, model] if checks else ():
            for check in checks:
                lacking = setting.systems[0].missing(check.needs)
                if setting.completed_later and (lacking or check.kind in _SOLVED):
                    continue
                yield Result(
                    printed,
                    passage,
                    model,
                    check,
                    setting,
                    None if lacking else min(map(check.miss, setting.systems)),
                )
        if checks:
            yield Result(printed, passage, model, checks[0])

    def _options(self, passage: Passage, printed: Printed) -> list[Result]:
        """Its best reading in each model, as far as the first in which it holds. The nearest model comes first.

        The numbers of a paper often follow its last special case, and are yet about the whole model.
        """
        meant, found = self.glossary.models(printed.sentence), list[Result]()
        for model in dict.fromkeys((*meant, *self._models)):
            result = self._best(passage, printed, model)
            if result and (model in meant or not (found and self._is_ruled_out(model, found[0]))):
                if result.miss == 0:
                    return [result]
                found.append(result)
        # After a system that was not read, a number is claimed of another only if it agrees.
        return found if meant else []

    def _is_ruled_out(self, model: Model, nearest: Result) -> bool:
        """Whether the sentence cites the nearest model, or has a value for a parameter of it that this one lacks."""
        cited = set(re.findall(r"\(([^()\s]+)\)", nearest.printed.sentence.words)) & set(nearest.model.numbers)
        given = nearest.setting.values.keys() & set(nearest.model.parameters) if nearest.setting else set()
        return bool(cited or given - set(model.parameters) - orders_of(nearest.model))

    def _chosen(self, options: Sequence[Result], held: Sequence[Result]) -> Result:
        """For a number that holds in no model, the one in which most numbers of its section hold."""
        sentence = options[0].printed.sentence
        meant = self.glossary.models(sentence)
        votes = Counter(other.model for other in held if other.printed.sentence.section[:1] == sentence.section[:1])
        best = max(options, key=lambda option: (option.miss is not None, votes[option.model]))
        best = self._with_the_values_of(best, [o for o in held if o.passage is best.passage and o.model is best.model])
        rivals = [
            other
            for other in options
            if other.model is not best.model and other.miss is not None and not _is_same_miss(other, best)
        ]
        is_formula = "of" in best.check.keys and "at" not in best.check.keys
        if rivals:
            sure = all(votes[other.model] < votes[best.model] for other in rivals)
        else:
            sure = best.model in meant or is_formula or bool(votes[best.model])
        return replace(best, doubt="" if sure else f"It was taken to be about `{best.model.name}`.")

    def _with_the_values_of(self, result: Result, beside: Sequence[Result]) -> Result:
        """Under the first set of values at which most of the other numbers of its sentence hold."""

        def agreeing(own: Result) -> int:
            systems = own.setting.systems if own.setting and own.miss is not None else []
            return sum(
                any(not system.missing(o.check.needs) and not o.check.miss(system) for system in systems)
                for o in beside
            )

        if result.miss is None or agreeing(result) == len(beside):
            return result
        others = self._readings(result.passage, result.printed, result.model)
        return max((result, *(own for own in others if own.check.keys == result.check.keys)), key=agreeing)

    def _best(self, passage: Passage, printed: Printed, model: Model) -> Result | None:
        first = None
        for result in self._readings(passage, printed, model):
            if result.miss == 0:
                return result
            # A round number is refuted only by the few digits that it surely claims.
            lenient = (
                first
                and result.setting is first.setting
                and first.check.numbers != result.check.numbers == tuple(map(without_padding, first.check.numbers))
            )
            first = (
                result
                if not first or (lenient and result.check.keys.get("at") == first.check.keys.get("at"))
                else first
            )
        return first

    def _claim(self, result: Result, results: Sequence[Result]) -> None:
        printed, check, setting = result.printed, result.check, result.setting
        status, reason = (result.miss != 0 and obstacle(result, results, self.scenarios)) or (None, "")
        if (
            not status
            and setting
            and check.kind in _SOLVED
            and sum(map(is_initial, setting.values)) < len(result.model.states)
        ):
            status, reason = Status.UNREAD, "the initial values were not all found"
        scenario = self.scenarios.name(setting) if setting and not status else None
        if setting and not status and not scenario:
            status, reason = Status.UNREAD, f"it is past the limit of {MOST_SCENARIOS} sets of values"
        if status:
            self.ledger.mark(printed.part, status, reason)
            return
        keys = {**({"scenario": scenario} if scenario else {}), **check.keys}
        doubt = check.doubt if result.miss == 0 else next(filter(None, doubts(result, results, self.scenarios)), "")
        self.ledger.claim(check.kind, result.model, keys, [printed.part], doubt=doubt or result.doubt)


def _is_same_miss(one: Result, other: Result) -> bool:
    return one.miss is not None and other.miss is not None and math.isclose(one.miss, other.miss, rel_tol=1e-6)
