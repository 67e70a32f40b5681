"""Following a strategy through all its branches, for each type of person and any disease model."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test, procedure, sigmoidoscopy
from precompute.economics.accounting import CANCER_OUTCOMES, Outcome
from precompute.engines.exact.unseen import TINY, Seen, Unseen
from precompute.engines.exact.values import Values
from precompute.strategies.candidates import Candidate
from precompute.strategies.routes import Routes, first_visit, kinds_of, routes
from precompute.strategies.visits import Strategy, Visit


class Branch(NamedTuple):
    """People with no diagnosis so far who share their next visit and their recent colonoscopies."""

    chance: Floats  # [type]; death from other causes is left to the values
    lesions: Unseen
    visit: Visit | None
    colonoscopies: tuple[int, ...] = ()


class Solved(NamedTuple):
    """Outcomes per person alive at the start: [row, life, outcome]."""

    whole: Floats
    by_stop_age: dict[int, Floats]  # if testing ended after the visits at this age


def solve(values: Values, lesions: Unseen, strategy: Strategy, stop_ages: Container[int] = ()) -> Solved:
    """The outcomes of a strategy for people who start with these lesions, and of ending it at each stop age."""
    return _Walk(values, lesions, strategy).run(stop_ages)


def solve_candidates(values: Values, lesions: Unseen, listed: Sequence[Candidate]) -> Floats:
    """[candidate, row, life, outcome]. The shorter schedules of one interval are beginnings of the longest."""
    outcomes = []
    for interval, group in groupby(listed, lambda candidate: candidate.interval_years):
        alike = list(group)
        if interval is None:
            outcomes += [solve(values, lesions, candidate.strategy).whole for candidate in alike]
        else:
            stop_ages = {each.last_exam_age for each in alike[:-1] if each.last_exam_age is not None}
            solved = solve(values, lesions, alike[-1].strategy, stop_ages)
            outcomes += [*solved.by_stop_age.values(), solved.whole]
    return np.array(outcomes)


class _Walk:
    def __init__(self, values: Values, lesions: Unseen, strategy: Strategy) -> None:
        self.values, self.start, self.strategy = values, lesions, strategy
        self.steps, self.parameters = values.steps, values.steps.parameters
        self.kinds = kinds_of(strategy, histology=lesions.histology)
        self.remembered = self.parameters.solver.remembered_exams
        self.everyone = np.ones(lesions.types)
        self.total = np.zeros((len(lesions.pooled(self.everyone)), len(values.lives), len(Outcome)))

    def run(self, stop_ages: Container[int]) -> Solved:
        rescaling = self.values.rescaling(self.start.now)
        by_stop_age: dict[int, Floats] = {}
        first = first_visit(self.strategy, self.steps.edges[self.start.now])
        waiting = self._still_waiting([Branch(self.everyone, self.start, first)])
        while waiting:
            age = min(visit.age for visit, _ in waiting)
            results = [result for visit, branch in waiting if visit.age == age for result in self._visit(visit, branch)]
            waiting = [(visit, branch) for visit, branch in waiting if visit.age > age]
            waiting += self._still_waiting(self._merged(results))
            if age in stop_ages:
                total = self.total.copy()
                for _, branch in waiting:
                    self._live(branch, self.steps.steps, total)
                by_stop_age[age] = total * rescaling
        return Solved(self.total * rescaling, by_stop_age)

    def _still_waiting(self, branches: list[Branch]) -> list[tuple[Visit, Branch]]:
        """The branches with a visit ahead. The others live out their lives here."""
        waiting = []
        for branch in branches:
            if branch.visit is None or branch.chance.max() < self.parameters.solver.negligible:
                self._live(branch, self.steps.steps, self.total)
            else:
                waiting.append((branch.visit, branch))
        return waiting

    def _live(self, branch: Branch, until: int, total: Floats) -> Floats:
        """Add the first cancers that surface before a step. Returns the chance of none, `exp(-expected)`: [type]."""
        now = branch.lesions.now
        if until == now:
            return branch.chance
        surfaced = self.values.surfaced(now, until)
        expected, worth = branch.lesions.surfacing(surfaced.shape[2])
        undiagnosed = branch.chance * np.exp(_less_all_before(len(expected)) @ expected)
        weights = undiagnosed[:-1] - undiagnosed[1:]
        weights /= np.maximum(expected, TINY)
        total[..., :CANCER_OUTCOMES] += worth(weights, surfaced).reshape(len(total), -1, CANCER_OUTCOMES)
        return np.asarray(undiagnosed[until - now])

    def _visit(self, visit: Visit, branch: Branch) -> Iterator[Branch]:
        now, after = self.steps.index(visit.age), routes(self.strategy, visit, self.kinds)
        branch = Branch(self._live(branch, now, self.total), branch.lesions.aged(now), visit, branch.colonoscopies)
        if after.attendance < 1:
            # Those who stay away differ too much in their last colonoscopy to be merged.
            self.remembered = max(self.remembered, 1)
            yield branch._replace(chance=branch.chance * (1 - after.attendance), visit=after.absent)
            branch = branch._replace(chance=branch.chance * after.attendance)
        if visit.test is Test.COLONOSCOPY:
            # Where the findings decide nothing, one reach for all lesions would hardly change a result.
            decides = after.found.count(after.found[0]) < len(after.found)
            seen = branch.lesions.examined() if decides else branch.lesions.tested(Test.COLONOSCOPY)
            yield from self._colonoscopy(visit, after, branch, seen)
        else:
            yield from self._triage(visit, after, branch)

    def _triage(self, visit: Visit, after: Routes, branch: Branch) -> Iterator[Branch]:
        """A test that sends its positives to colonoscopy.

        The positives are not Poisson, but they are everyone less the negatives, and both of those are. So everyone
        gets a colonoscopy, and the negatives get one with a minus sign.
        """
        test = visit.test
        seen = branch.lesions.tested(test)
        unseen = branch.chance * seen.nothing
        clear = unseen * (1 - procedure(self.parameters, test).false_positive)
        self._charge(branch, test, clear)
        # A harmless polyp at sigmoidoscopy is dealt with there; a false-positive stool test is referred.
        negative = Branch(clear if test is Test.FIT else unseen, seen.missed(), after.negative, branch.colonoscopies)
        yield negative
        found_again = test is Test.SIGMOIDOSCOPY and sigmoidoscopy(self.parameters).always_found_again
        both = (Test.COLONOSCOPY, test) if found_again else (Test.COLONOSCOPY,)
        yield from self._colonoscopy(visit, after, branch, branch.lesions.tested(*both))
        subtracted = negative._replace(chance=-negative.chance)
        yield from self._colonoscopy(visit, after, subtracted, negative.lesions.tested(Test.COLONOSCOPY))

    def _colonoscopy(self, visit: Visit, after: Routes, branch: Branch, seen: Seen) -> Iterator[Branch]:
        nothing = branch.chance * seen.nothing * (1 - self.parameters.colonoscopy.false_positive)
        self._charge(branch, Test.COLONOSCOPY, nothing)
        worth = seen.cancer_worth(branch.chance, self.values)
        self.total[..., :CANCER_OUTCOMES] += worth.reshape(len(self.total), -1, CANCER_OUTCOMES)

        leading_to: dict[Visit | None, list[int]] = defaultdict(list)
        for kind, later in enumerate(after.found):
            leading_to[later].append(kind)
        groups = tuple(map(tuple, leading_to.values()))
        for later, (chance, left) in zip(leading_to, seen.removed(self.kinds, groups), strict=True):
            yield Branch(branch.chance * chance, left, later, (*branch.colonoscopies, visit.age))

    def _charge(self, tested: Branch, test: Test, nothing_found: Floats) -> None:
        chances = tested.lesions.pooled(np.array([nothing_found, tested.chance - nothing_found])).T
        prices = self.values.procedure(tested.lesions.now, test)
        self.total += (chances @ prices.reshape(2, -1)).reshape(self.total.shape)

    def _merged(self, branches: list[Branch]) -> list[Branch]:
        """One Poisson branch, of the same mean intensity, for those of this age that have the same future.

        Branches that have just had a colonoscopy are kept apart from those that have not, and so are those whose
        last `remembered_exams` colonoscopies fell at other ages.
        """
        groups: dict[object, list[Branch]] = defaultdict(list)
        for branch in branches:
            ages = branch.colonoscopies
            examined = bool(ages) and self.steps.index(ages[-1]) == branch.lesions.now
            groups[branch.visit, examined, ages[::-1][: self.remembered]].append(branch)
        return [group[0] if len(group) == 1 else _blend(group) for group in groups.values()]


@cache
def _less_all_before(steps: int) -> Floats:
    """The negative of a running sum, as a matrix, which is quicker than `cumsum`: [edge, step]."""
    return -np.tri(steps + 1, steps, -1)


def _blend(branches: list[Branch]) -> Branch:
    chances = np.array([branch.chance for branch in branches])
    total = chances.sum(axis=0)
    # Where the signed parts cancel to rounding error, nobody is left, and any intensity will do.
    empty = total <= 1e-12 * np.abs(chances).sum(axis=0) + TINY
    weights = np.where(empty, 0, chances / np.where(empty, 1, total))
    lesions = branches[0].lesions.blend([branch.lesions for branch in branches], list(weights))
    return branches[0]._replace(chance=np.where(empty, 0, total), lesions=lesions)
