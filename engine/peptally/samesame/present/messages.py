"""A result in plain words, for the page, the command line and the report alike."""

from collections.abc import Iterator
from typing import Any

from peptally.errors import counted, joined, percent, quoted
from peptally.samesame.contrasts.contrast import Contrast
from peptally.samesame.contrasts.scores import TOO_FEW
from peptally.samesame.outcome import SameSameOutcome
from peptally.samesame.threshold.splits import number_of_splits


def headline(outcome: SameSameOutcome) -> str:
    values = outcome.split_thresholds
    return (
        f"The same-same threshold is q < {outcome.threshold:.3f}, the mean of {len(values):,} "
        f"splits ({min(values):.2f} to {max(values):.2f})."
    )


def reading(outcome: SameSameOutcome) -> str:
    """What the threshold means, and what it does not."""
    target = outcome.settings.target
    tested = round(float(outcome.splits["tested"].mean()))
    return (
        f"When the {len(outcome.reference.samples)} replicates of {outcome.reference.name} are "
        "split in two and compared with each other, nothing truly differs, so every protein that "
        "is called changed is a false call. The threshold is the q-value cut-off at which, on "
        f"average, such calls pass {percent(target)} of the proteins tested "
        f"({target * tested:,.0f} of about {tested:,}). That {percent(target)} is a share of the "
        "proteins tested, not of the calls made. It is not the false discovery rate of your list: "
        "a loose threshold lets in many false calls."
    )


def threshold_in_use(outcome: SameSameOutcome) -> str:
    """The threshold, and the part that it plays in the protein list."""
    settings, text = outcome.settings, f"The same-same threshold is q < {outcome.threshold:.3f}"
    if settings.rule == "same-same" or not outcome.treated:
        return f"{text}."
    if settings.rule != "stricter":
        return f"{text}, but the list does not use it."
    if outcome.threshold < settings.level:
        return f"{text}, which is stricter than {settings.level:g} and decides the list."
    return f"{text}; the list uses the stricter q < {settings.level:g}."


def rule_label(row: Any) -> str:
    """A row of the comparison table, as its rule and cut-off."""
    level = row["level"]
    return {
        "raw-p": f"Uncorrected, p < {level:g}",
        "plain": f"Plain correction, q < {level:g}",
        "same-same": f"Same-same at {percent(level)}, q < {row['cut_off']:.3f}",
        "permutation": f"Shuffling, {percent(level)} false",
        "stricter": f"Stricter of the two, q < {row['cut_off']:.3g}",
    }[row["rule"]]


def rule_in_words(outcome: SameSameOutcome, treated: Contrast) -> str:
    """Completes "A protein is called if it has …"."""
    settings = outcome.settings
    score = {"raw-p": "an uncorrected p-value", "permutation": "a q-value from shuffling"}
    text = f"{score.get(settings.rule, 'a q-value')} below {treated.chosen['cut_off']:.3g}"
    if settings.min_fold_change > 1:
        text += f" and a change of at least {settings.min_fold_change:g}-fold"
    return text


def values_in_words(outcome: SameSameOutcome) -> str:
    """What was compared."""
    scale = "their unchanged bulk" if outcome.settings.scaling == "bulk" else "run totals"
    return f"The values are {outcome.table.values_are}, scaled on {scale}."


def likely_false(row: Any) -> float:
    """The more cautious of a rule's two estimates."""
    return float(max(row["expected_false_calls"], row["expected_from_splits"]))


def verdict(outcome: SameSameOutcome, treated: Contrast) -> str:
    row = treated.chosen
    text = (
        f"{treated.group.name} against {outcome.reference.name}: {row['calls']:,} of "
        f"{counted(int(row['tested']), 'tested protein')} had {rule_in_words(outcome, treated)}"
    )
    if row["calls"]:
        text += f", {row['up']:,} up and {row['down']:,} down. Expect {false_calls(row)}"
    if "passes_published" in treated.proteins and not outcome.settings.is_published:
        text += f". The method as published calls {treated.proteins['passes_published'].sum():,}"
    return f"{text}."


def false_calls(row: Any) -> str:
    estimates = sorted((row["expected_false_calls"], row["expected_from_splits"]))
    if estimates[1] < 1:
        return "fewer than one to be false by chance alone"
    span = " to ".join(dict.fromkeys(f"{estimate:,.0f}" for estimate in estimates))
    return f"about {span} to be false by chance alone"


def notes(outcome: SameSameOutcome) -> Iterator[str]:
    splits, possible = len(outcome.splits), number_of_splits(len(outcome.reference.samples))
    if splits < possible:
        among = f"{possible:,}" if possible < 10**9 else "very many"
        yield f"{splits:,} of the {among} possible splits were drawn at random."
    if unreached := int((~outcome.splits["reached_target"]).sum()):
        yield f"{unreached:,} of {splits:,} splits never pass the target; their threshold is 1."
    places = [quoted([each.group.name]) for each in outcome.treated if each.storey_fell_back]
    if outcome.storey_fallbacks:
        places.insert(0, f"{outcome.storey_fallbacks:,} of {splits:,} splits")
    if places:
        yield (
            f"Storey's π0 could not be estimated for {joined(places)}. It was set to 1, which "
            "gives the Benjamini-Hochberg correction."
        )
    if any(outcome.table.design.batches):
        yield "Same-same takes no account of batches or pairs. The count models can."
    for each in outcome.treated:
        name = quoted([each.group.name])
        if each.shuffles < outcome.settings.permutations:
            yield f"The runs of {name} and the reference allow only {each.shuffles:,} shuffles."
        if gaps := int(each.proteins["flags"].str.contains(TOO_FEW).sum()):
            yield (
                f"For {name}, one side has fewer than two values of {counted(gaps, 'protein')}. "
                "They have p = 1 and a remark, and may be present in one group only."
            )
