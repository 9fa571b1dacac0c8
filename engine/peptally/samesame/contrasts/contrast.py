"""A treated group against the reference, under the threshold and under the other rules."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Mask
from peptally.samesame.contrasts.scores import Scores
from peptally.samesame.settings import Rule, SameSameSettings
from peptally.samesame.threshold.splits import SplitTests, with_rest
from peptally.samesame.ttests.recipes import CORRECT, Runs, passes_fold_change
from peptally.samples.table import Group, SampleTable
from peptally.stats.flags import directions
from peptally.stats.ttest import two_sided_p

ONE_TO_FIVE_PERCENT = (0.01, 0.02, 0.03, 0.04, 0.05)
LEVELS: dict[Rule, tuple[float, ...]] = {
    "raw-p": (0.01, 0.05),
    "plain": (0.01, 0.05),
    "same-same": ONE_TO_FIVE_PERCENT,
    "permutation": ONE_TO_FIVE_PERCENT,
}


@dataclass(frozen=True, eq=False)
class Contrast:
    """One treated group against the reference.

    `proteins` has a row for each tested protein, `comparison` one for each rule and level, and
    `untested` one for each protein that the recipe's filter left out.
    """

    group: Group
    proteins: pd.DataFrame
    comparison: pd.DataFrame
    untested: pd.DataFrame
    shuffles: int
    storey_fell_back: bool

    @cached_property
    def chosen(self) -> "pd.Series[Any]":
        """The row of `comparison` behind the `significant` column."""
        return self.comparison[self.comparison["chosen"]].iloc[0]


@dataclass(frozen=True)
class QValues:
    """Just enough for a group's calls, over the whole table, by a rule that uses the threshold."""

    q: Floats
    log2_fold_changes: Floats
    tests: SplitTests

    @classmethod
    def of(
        cls,
        table: SampleTable,
        base: Group,
        group: Group,
        tests: SplitTests,
        settings: SameSameSettings,
    ) -> "QValues":
        runs = Runs.of(table, base.samples + group.samples, settings)
        sides = with_rest(list(range(len(base.samples))), len(runs))
        tested, difference = runs.compare(*sides)
        q = np.ones(len(table.accessions))
        q[tested] = CORRECT[settings.correction](runs.p_values(*sides, tested, difference))
        return cls(q, runs.log2_fold_changes(*sides), tests)

    def called(self, settings: SameSameSettings) -> Mask:
        level = settings.target if settings.rule == "same-same" else settings.level
        below = self.q < rule_cut_off(settings.rule, level, self.tests, settings)
        return below & passes_fold_change(self.log2_fold_changes, settings.min_fold_change)


def contrast(
    scored: Scores, tests: SplitTests, published: QValues, settings: SameSameSettings
) -> Contrast:
    """`published` is of the same group, by the method as published."""
    found, treated = scored.proteins, scored.group
    p, q, up = (found[name].to_numpy() for name in ("p_value", "q_value", "up"))
    large = passes_fold_change(found["log2_fold_change"].to_numpy(), settings.min_fold_change)
    scores = {"raw-p": p, "permutation": found["q_permutation"].to_numpy()}
    # For each protein, the chance that its scatter alone would reach the fold-change cut-off.
    error, df, defined = (found[name].to_numpy() for name in ("log_error", "log_df", "defined"))
    chance_large = two_sided_p(np.log(settings.min_fold_change) / error, df) * defined
    large_in_splits = tests.share_below(chance_large)

    rows, passes = [], {}
    for rule in dict.fromkeys([*LEVELS, settings.rule]):
        own_level = settings.target if rule == "same-same" else settings.level
        for level in sorted({*LEVELS.get(rule, ()), own_level}):
            cut_off = rule_cut_off(rule, level, tests, settings)
            below = scores.get(rule, q) < cut_off
            called = below & large
            # An unchanged protein is called if its p is as small as the weakest call's.
            weakest = level if rule == "raw-p" else p[below].max(initial=0)
            chance = np.minimum(weakest, chance_large)
            by_splits = np.minimum(tests.share_below(weakest), large_in_splits).sum()
            if level == own_level:
                passes[rule] = called
            rows.append(
                {
                    "group": treated.name,
                    "rule": rule,
                    "level": level,
                    "cut_off": cut_off,
                    "tested": len(found),
                    "calls": int(called.sum()),
                    "up": int((called & up).sum()),
                    "down": int((called & ~up).sum()),
                    "expected_false_calls": float(min(chance.sum(), called.sum())),
                    "expected_from_splits": float(min(by_splits, called.sum())),
                    "chosen": rule == settings.rule and level == own_level,
                }
            )

    proteins = found.loc[:, :"q_permutation"].assign(
        significant=passes[settings.rule],
        direction=directions(passes[settings.rule], up),
        **{f"passes_{rule.replace('-', '_')}": passes[rule] for rule in LEVELS},
        flags=found["flags"],
        passes_published=published.called(settings.as_published())[found.index],
    )
    return Contrast(
        group=treated,
        proteins=proteins.reset_index(drop=True),
        comparison=pd.DataFrame(rows),
        untested=scored.untested,
        shuffles=scored.shuffles,
        storey_fell_back=scored.storey_fell_back,
    )


def rule_cut_off(rule: Rule, level: float, tests: SplitTests, settings: SameSameSettings) -> float:
    """For the same-same rule, `level` is the target."""
    if rule == "same-same":
        return tests.threshold(level)
    return min(level, tests.threshold(settings.target)) if rule == "stricter" else level
