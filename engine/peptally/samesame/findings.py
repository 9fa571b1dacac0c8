"""What may be wrong with a same-same analysis, and what would mend it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from peptally.errors import Remedy, SettingValue, counted, quoted
from peptally.findings import Finding, cautions
from peptally.samesame.contrasts.contrast import Contrast
from peptally.samesame.contrasts.scores import ZEROED
from peptally.samesame.outcome import SameSameOutcome
from peptally.samesame.present.messages import false_calls, likely_false
from peptally.samesame.threshold.influence import SCATTERED_ABOVE
from peptally.samesame.ttests.recipes import can_scale_on_bulk
from peptally.samples.quality import LEAVE_OUT
from peptally.samples.questions import BATCHES

_PLAIN_LEVEL = 0.05
_LOOSE_ABOVE = 0.1
_LEAST_RANGE = 0.05
"""Splits whose thresholds span less than this agree, however small their mean."""
_MANY_FALSE, _FEW_FALSE = 0.15, 3
"""False calls are many above this share of a list, unless they are fewer than this number."""
_LOPSIDED = 0.2
"""The excess of one direction over the other, as a share of the proteins: 60% against 40%."""
_DRIFTING_P = 0.4
"""Unchanged proteins have a median p of 0.5. Below this, the whole bulk differs."""
_BEYOND_CHANCE = 4
"""Standard errors."""
_FEWEST_SHUFFLES = 50


def findings(
    outcome: SameSameOutcome, contrasts: Sequence[Contrast] | None = None
) -> tuple[Finding, ...]:
    """Of the whole analysis, or with only some of its treated groups."""
    found = list(cautions("reading", outcome.table.warnings))
    for treated in outcome.treated if contrasts is None else contrasts:
        found += _of_the_calls(outcome, treated)
        found += _of_the_bulk(outcome, treated)
    found += map(_without_batches, outcome.quality.findings)
    return (*found, *_of_the_threshold(outcome), *_of_the_replicates(outcome))


def _without_batches(finding: Finding) -> Finding:
    """To offer batches here would change nothing."""
    if finding.code != BATCHES:
        return finding
    sentence = "The runs seem to come in batches or pairs, which same-same cannot allow for."
    detail = (
        "Their differences count as noise here, so true changes may be missed. The count models "
        "and the intensity models offer to compare the groups within each."
    )
    return Finding(BATCHES, "caution", sentence, detail)


def _stricter(outcome: SameSameOutcome) -> Remedy:
    changes: dict[str, SettingValue] = {"rule": "stricter"}
    if outcome.settings.level > _PLAIN_LEVEL:
        changes["level"] = _PLAIN_LEVEL
    return Remedy("Use the stricter cut-off", changes)


def _threshold_is_idle(outcome: SameSameOutcome) -> bool:
    """Whether the list would be the same under the threshold of any split."""
    settings, lowest = outcome.settings, min(outcome.split_thresholds)
    return settings.rule == "stricter" and bool(outcome.treated) and lowest >= settings.level


def _of_the_threshold(outcome: SameSameOutcome) -> Iterator[Finding]:
    values, mean, settings = outcome.splits["threshold"], outcome.threshold, outcome.settings
    is_a_rate = settings.correction in ("bh", "by", "storey")
    if mean > _LOOSE_ABOVE and is_a_rate and (settings.rule == "same-same" or not outcome.treated):
        yield Finding(
            "loose-threshold",
            "serious" if outcome.treated else "caution",
            f"This threshold is loose: it accepts that about {mean:.0%} of the calls are false.",
            "For a list to publish, use the stricter of it and a plain false discovery rate of 5%.",
            (_stricter(outcome),) if outcome.treated else (),
        )
    if mean < _PLAIN_LEVEL:
        sentence = "The reference replicates differ more from each other than the test assumes."
        detail = f"False calls begin at q = {mean:.3f}, so a plain cut-off of 0.05 is too loose."
        remedies = (_stricter(outcome),) if settings.rule in ("plain", "raw-p") else ()
        yield Finding("strict-threshold", "caution", sentence, detail, remedies)
    low, high = values.min(), values.max()
    scattered = (values.std() > mean / 2 or low < mean / 5) and high - low >= _LEAST_RANGE
    if _threshold_is_idle(outcome):
        sentence = f"In no split do false calls begin below q = {settings.level:g}."
        yield Finding("splits-disagree", "passed", sentence)
    elif scattered:
        yield Finding(
            "splits-disagree",
            "caution",
            f"The splits disagree widely, from {low:.2f} to {high:.2f}, so the threshold is rough.",
            f"The strictest sets {outcome.splits['first'][int(values.argmin())]} against the rest. "
            "Check whether those runs share a day, batch or column.",
        )
    else:
        yield Finding("splits-disagree", "passed", "The splits agree on the threshold.")


def _of_the_replicates(outcome: SameSameOutcome) -> Iterator[Finding]:
    replicates, design = outcome.replicates, outcome.table.design
    driving, details = replicates[replicates["drives"]], []
    if _threshold_is_idle(outcome):
        driving = driving[driving["relative_scatter"] > SCATTERED_ABOVE]
    for run in driving.to_dict("records"):
        name = quoted([run["sample"]])
        if (scatter := run["relative_scatter"]) > SCATTERED_ABOVE:
            details.append(f"{name} scatters {scatter:.1f} times as much as the others.")
        others = replicates["threshold_without"][replicates["sample"] != run["sample"]]
        if others.notna().any():
            details.append(
                f"Without {name} the threshold is {run['threshold_without']:.2f}; without any "
                f"other it is {others.min():.2f} to {others.max():.2f}."
            )
    if len(driving):
        names = quoted(driving["sample"], 3)
        sentence = (
            f"The replicates {names} drive" if len(driving) > 1 else f"The replicate {names} drives"
        )
        yield Finding(
            "replicate-drives",
            "caution",
            f"{sentence} the threshold.",
            " ".join(details),
            (LEAVE_OUT,),
        )
    for side in (outcome.reference, *(each.group for each in outcome.treated)):
        groups = dict.fromkeys(design.groups[design.samples.index(s)] for s in side.samples)
        if 1 < len(groups) < len(side.samples):
            sentence = f"{quoted([side.name])} pools samples of the groups {quoted(groups)}."
            detail = "They are treated as replicates. If they are not, name one group."
            yield Finding("pooled-groups", "caution", sentence, detail)


def _of_the_calls(outcome: SameSameOutcome, treated: Contrast) -> Iterator[Finding]:
    name, row = quoted([treated.group.name]), treated.chosen
    rules, proteins = treated.comparison, treated.proteins
    plain = rules[(rules["rule"] == "plain") & (rules["level"] == _PLAIN_LEVEL)].iloc[0]
    many = likely_false(row) > max(_MANY_FALSE * row["calls"], _FEW_FALSE)
    if many and row["calls"] > plain["calls"]:
        sentence = f"Many of the {row['calls']:,} calls for {name} are likely to be false."
        detail = f"A plain false discovery rate of 5% gives {counted(int(plain['calls']), 'call')}"
        detail += f", of which expect {false_calls(plain)}." if plain["calls"] else "."
        yield Finding("many-false", "serious", sentence, detail, (_stricter(outcome),))
    few = int(outcome.on_few_spectra(treated).sum())
    if few > _MANY_FALSE * row["calls"] and outcome.settings.rule != "permutation":
        yield Finding(
            "few-spectra",
            "serious",
            f"{few:,} of the {counted(row['calls'], 'call')} for {name} could be counting noise.",
            "A t-test is fooled when low counts happen to be equal, as in 1, 1, 1 against 0, 0, 0. "
            "These proteins have the remark 'few spectra'.",
            (Remedy("Allow for counting noise", {"counting_noise": True}),),
        )
    if zeroed := proteins["flags"][proteins["significant"]].str.contains(ZEROED).sum():
        yield Finding(
            "zeroed",
            "serious",
            f"For {zeroed:,} of the calls for {name}, the recipe set the whole reference to zero.",
            "The authors' script does so when one reference run has a gap. Such calls are often "
            "false, and are marked in the table.",
            (Remedy("Use the standard recipe", {"recipe": "standard"}),),
        )
    if outcome.settings.rule == "permutation" and treated.shuffles < _FEWEST_SHUFFLES:
        sentence = f"Only {treated.shuffles} shuffles were made for {name}."
        detail = "A false discovery rate from so few is rough."
        yield Finding("few-shuffles", "caution", sentence, detail, (_stricter(outcome),))


def _of_the_bulk(outcome: SameSameOutcome, treated: Contrast) -> Iterator[Finding]:
    """A bias between the groups, which no split of the reference can show."""
    if not treated.chosen["calls"]:
        return
    name, proteins = quoted([treated.group.name]), treated.proteins
    signs = np.sign(proteins["log2_fold_change"].dropna())
    lean, tested = float(signs.sum()), len(signs)
    p = pd.Series(outcome.t_test_p_values(treated))
    rest = p[(proteins["q_value"] >= _PLAIN_LEVEL) & (p < 1)]
    error_of_median = 0.5 / np.sqrt(max(len(rest), 1))
    if abs(lean) > max(_LOPSIDED * tested, _BEYOND_CHANCE * np.sqrt(tested)):
        way, call = ("higher", "up") if lean > 0 else ("lower", "down")
        sentence = f"{(1 + abs(lean) / tested) / 2:.0%} of the tested proteins are {way} in {name}."
        detail = (
            "If the runs are not on one scale, as when a few abundant proteins shift the share of "
            f"the rest, more of the '{call}' calls are false than is estimated here."
        )
        groups = [each.group for each in outcome.treated]
        if outcome.settings.scaling == "total" and can_scale_on_bulk(
            outcome.table, outcome.reference, groups
        ):
            remedy = Remedy("Scale on the unchanged bulk", {"scaling": "bulk"})
            yield Finding("one-way", "serious", sentence, detail, (remedy,))
        else:
            yield Finding("one-way", "caution", sentence, detail)
    elif outcome.settings.scaling == "bulk" and 2 * (
        proteins["q_value"] < _PLAIN_LEVEL
    ).sum() > len(p):
        sentence = f"More than half of the tested proteins differ in {name}."
        detail = (
            "The runs were scaled on the proteins that vary least, but there may be no unchanged "
            "bulk. Read each change as relative to those, and trust the largest changes most."
        )
        yield Finding("no-bulk", "caution", sentence, detail)
    elif rest.median() < min(_DRIFTING_P, 0.5 - _BEYOND_CHANCE * error_of_median):
        yield Finding(
            "drift",
            "caution",
            f"Even the proteins that are not called differ in {name} by more than chance.",
            "Either very many proteins change a little, or the two groups were prepared or run "
            "apart. In that case more calls are false than is estimated here: splits of the "
            "reference cannot see such a bias. Trust the largest changes most.",
        )
    else:
        yield Finding("drift", "passed", f"The bulk of the proteins is level in {name}.")
