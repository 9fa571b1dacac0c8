"""Count models.

Recommended is what `recommend_counts` gives, which is the moderated model on all these data. As
published is QuasiTel's quasi-Poisson model. Peers run in R in the same run, on the same filtered
counts: edgeR's robust quasi-likelihood F test and limma-voom, both after TMM scaling, and
per-protein loops of `glm` and `glm.nb`. It needs the R packages MASS, edgeR, limma and statmod.

Calls are at q < 0.05. On spike-in data every protein but the spiked ones counts as false. The
moderated model and the rules for the verdicts were designed with all these public files at hand, so
none of them is a blind test. On four other real contrasts, which it was not designed with and which
are not on this page, it was only level with edgeR. So these figures show no general lead.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import count_models_data as data
from benchmarks.count_models_peers import in_r, require_r
from benchmarks.harness import Table, best_time, calls, in_new_process, measures
from peptally.counts.analysis import analyse
from peptally.counts.benchmark.known import average_precision
from peptally.counts.benchmark.splits import self_splits
from peptally.counts.benchmark.tables import scorecard
from peptally.counts.benchmark.verdicts import CARE, SOUND, UNSOUND
from peptally.counts.calls.fitting import fit_model
from peptally.counts.models.model import model_type
from peptally.counts.recommend import as_published, recommended
from peptally.counts.settings import CountModelSettings
from peptally.samples.simulate import simulate_counts
from peptally.samples.table import Group
from peptally.stats.corrections import benjamini_hochberg

SETTINGS = CountModelSettings()
PEERS = {"edger": "edgeR", "voom": "limma-voom"}
METHODS = ("Recommended", "As published", *PEERS.values())


def run():
    require_r("MASS", "edgeR", "limma", "statmod")
    contrasts = [data.spike_in(*each) for each in data.SPIKE_INS]
    yield spike_ins(contrasts)
    yield batches()
    yield from verdicts(contrasts)
    yield planted_changes()
    yield null_splits()
    yield error_rates()
    yield agreement()
    yield speed()


def both_settings(table, control, treated):
    advice = recommended(table, control, treated).settings
    return advice, as_published(advice)


def outcome(tails, q, true):
    called = np.asarray(q) < 0.05
    ranked = true[np.argsort(np.asarray(tails), kind="stable")]
    return (called & true).sum(), (called & ~true).sum(), average_precision(ranked)


def outcomes(contrasts):
    """Indexed by contrast, method and figure: true calls, false calls and average precision."""
    found = iter(in_r([(peer, each.comparison) for each in contrasts for peer in PEERS]))
    rows = []
    for each in contrasts:
        settings = both_settings(each.table, each.control, each.treated)
        fits = [fit_model(x.models[0], each.comparison, x) for x in settings]
        peers = [next(found)["p"].to_numpy() for _ in PEERS]
        rows.append(
            [outcome(fit.scores.tail, fit.q_value, each.true) for fit in fits]
            + [outcome(p, benjamini_hochberg(p), each.true) for p in peers]
        )
    return np.array(rows)


def cells(figures):
    """Calls summed over the contrasts."""
    return [calls(*each) for each in figures[..., :2].sum(axis=0)]


def spike_ins(contrasts):
    figures = outcomes(contrasts)
    rows = [(each.name, *cells(figures[[n]])) for n, each in enumerate(contrasts)]
    rows.append(("**All ten**", *cells(figures)))
    rows.append(("Mean average precision", *(f"{x:.3f}" for x in figures[..., 2].mean(axis=0))))
    note = (
        "Y500 is `ups1_levels.tsv`, 6A to 6C are CPTAC study 6, and U6 against U2 is "
        "`ups1_batches.tsv` with its batches. Average precision is 1 if the spiked proteins are "
        "ranked above all others. In `ups1_levels.tsv` the yeast proteins drift between the "
        "levels, and there every method makes more false calls than the nominal 5%. In all, "
        "limma-voom finds more of the spiked proteins than the recommended model does, with many "
        "more false calls."
    )
    return Table("Spike-in data", ("Contrast", *METHODS), rows, note)


def batches():
    rows = []
    for each in (x for x in data.SPIKE_INS if x[0] != data.LEVELS):
        contrasts = [data.spike_in(*each, batched=answer) for answer in (False, True)]
        figures = outcomes(contrasts)
        rows.append((contrasts[0].name, *(cells(figures[[n]])[0] for n in (0, 1))))
    note = "The recommended settings, under either answer to the question about batches."
    return Table("Batches", ("Contrast", "Ignored", "Used"), rows, note)


def verdicts(contrasts):
    cards = []
    for each in contrasts:
        result = analyse(each.table, each.control, each.treated, replace(SETTINGS, benchmark=True))
        known = {each.table.accessions[row] for row in each.comparison.rows[each.true]}
        truth = scorecard(result.proteins, result.splits, known)
        cards.append(truth.assign(verdict=result.scorecard["verdict"]))
    cards = pd.concat(cards)
    rows = [
        (
            model_type(model).title,
            calls(own["known_called"].sum(), own["others_called"].sum()),
            f"{own['average_precision'].mean():.3f}",
        )
        for model, own in cards.groupby("model", sort=False)
    ]
    yield Table(
        "Each model over the ten contrasts", ("Model", "Calls", "Mean average precision"), rows
    )
    rows = [
        (verdict, len(own), calls(own["known_called"].sum(), own["others_called"].sum()))
        for verdict in (SOUND, CARE, UNSOUND)
        for own in [cards[cards["verdict"] == verdict]]
    ]
    note = "Six models on ten contrasts. The verdicts were given without the list of true proteins."
    yield Table("Verdicts against the truth", ("Verdict", "Times given", "Calls"), rows, note)


def planted_changes():
    rng, rows = np.random.default_rng(0), []
    for name, pattern in data.REPLICATES:
        table = data.read(name)
        contrasts = [data.planted(table, pattern, rng) for _ in range(3)]
        rows.append((f"`{name}`, `{pattern}`", *cells(outcomes(contrasts))))
    note = (
        "One real group is split at random, and a tenth of its proteins are thinned 1.4- to "
        "5.7-fold on one side. Three splits each. Where replicates are different animals or "
        "donors, real differences between the halves count as false."
    )
    return Table("Changes planted in real replicates", ("Group", *METHODS), rows, note)


def null_splits():
    rows = []
    for name in data.FILES:
        table = data.read(name)
        groups = [Group(*members) for members in table.design.members.items()]
        found = []
        for settings in both_settings(table, *groups[:2]):
            splits = self_splits(table, groups, settings.models, replace(settings, splits=10)).table
            false = splits["false_calls"]
            found.append(f"{false.mean():.1f} (median {false.median():g}, at most {false.max()})")
        rows.append((f"`{name}`", len(splits), *found))
    note = (
        "Mean calls when each group is split in two, up to ten times, with the design as it is "
        "first read. The halves of a group of animals or donors do differ in some proteins, and so "
        "do halves that hold different batches."
    )
    return Table("Calls on the null splits", ("File", "Splits", *METHODS[:2]), rows, note)


def error_rates():
    rng, rows, tables = np.random.default_rng(0), [], 60
    for kind in data.NULLS:
        for size in (3, 6):
            nulls = (data.null_counts(kind, 1500, 2 * size, rng) for _ in range(tables))
            fits = [fit_model("moderated", data.two_groups(x, size), SETTINGS) for x in nulls]
            p = np.concatenate([fit.p_value for fit in fits])
            shares = [f"{np.mean(p < level):.2%}" for level in (0.05, 0.01, 0.001)]
            calling = sum(fit.called.any() for fit in fits)
            rows.append((kind, f"{size} against {size}", *shares, f"{calling} of {tables}"))
    columns = ("Counts", "Runs", "p < 5%", "p < 1%", "p < 0.1%", "Tables with a call")
    note = (
        "Simulated tables of 1,500 proteins in which nothing changes. At q < 0.05, one table in "
        "twenty may have a call. `count_models_data.py` defines the kinds of counts."
    )
    return Table("Error rates of the moderated model", columns, rows, note)


def agreement():
    sides = (("Y500U200", "Y500U600"), ("Y500U100", "Y500U400"))
    gaps = {"quasi-Poisson p": [], "negative binomial p": [], "negative binomial Wald p": []}
    for comparison in (data.spike_in(data.LEVELS, *side, 0).comparison for side in sides):
        tasks = ("quasi-poisson-tight", "negative-binomial-tight")
        quasi, binomial = in_r([(task, comparison) for task in tasks])
        ours = fit_model("negative-binomial", comparison, SETTINGS)
        found = (
            fit_model("quasi-poisson", comparison, SETTINGS).p_value - quasi["p"],
            (ours.p_value - binomial["p"])[binomial["both_settled"] == 1],
            (ours.scores.columns["p_wald"] - binomial["p_wald"])[binomial["full_settled"] == 1],
        )
        for listed, gap in zip(gaps.values(), found, strict=True):
            listed.extend(gap.abs())
    rows = [(name, f"{len(gap):,}", f"{np.max(gap):.1e}") for name, gap in gaps.items()]
    note = (
        "Every protein seen in `ups1_levels.tsv`, U200 against U600 and U100 against U400, with "
        "`epsilon = 1e-13`. Most are underdispersed, and there `glm.nb` has no finite estimate."
    )
    return Table("Agreement with R", ("Value", "Fits", "Largest difference"), rows, note)


def speed():
    real = data.spike_in(data.LEVELS, "Y500U200", "Y500U600").comparison
    large = data.two_groups(simulate_counts(5000).table.values, 6, min_mean_count=0)
    races = (
        ("quasi-poisson", "quasi-poisson", "R's loop", real),
        ("negative-binomial", "negative-binomial", "R's loop", real),
        ("moderated", "edger", "edgeR", real),
        ("moderated", "edger", "edgeR", large),
    )
    rows = []
    for model, task, peer, comparison in races:
        theirs = min(found["seconds"][0] for found in in_r([(task, comparison)] * 3))
        ours = best_time(partial(fit_model, model, comparison, SETTINGS), 5)
        times = f"{1000 * ours:.1f} ms against {1000 * theirs:,.0f} ms"
        figure = f"{theirs / ours:,.0f} times faster ({times})"
        what = f"{model_type(model).title} against {peer}, {len(comparison.rows):,} proteins"
        rows.append((what, figure))
    setup = """
        from peptally.counts.analysis import compare_counts
        from peptally.samples.simulate import simulate_counts
        from peptally.counts.example import warm_up
        from peptally.counts.models.registry import MODELS
        from peptally.counts.settings import CountModelSettings
        warm_up()
        table = simulate_counts(5000).table
        settings = CountModelSettings(models=tuple(MODELS), min_mean_count=0)
    """
    used = in_new_process(setup, "compare_counts(table, settings=settings)")
    whole = "All six models with flags, 5,000 proteins by 12 runs"
    rows += [
        (whole, f"{used.seconds:.2f} s"),
        ("Peak memory of that process", f"{used.peak_mb:.0f} MB"),
    ]
    note = (
        "The first four rows time the fits alone, on one thread. All times leave out start-up, "
        "compiling and reading the file. R has its "
        "default tolerance, and its negative binomial loop fits both hypotheses, as ours does. "
        "The last two rows include trying one spectrum more and fewer."
    )
    return measures("Speed", rows, note)
