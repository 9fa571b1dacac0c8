"""What the Count models page remembers. The counts themselves are in `SampleInputState`."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from peptally.counts.analysis import with_cut_offs
from peptally.counts.design.checks import lone_run
from peptally.counts.models.registry import UNREPLICATED
from peptally.counts.recommend import as_published
from peptally.counts.result import CountModelResult
from peptally.counts.settings import CountModelSettings
from peptally.result import State
from peptally.samples.table import Group, SampleTable

Basis = Literal["recommended", "published"]
METHOD = ("models", "scaling", "drift_limit")
"""The settings that tell the recommended method from the published one."""
_ADVISED = (*METHOD, "use_batches", "min_mean_count")


@dataclass(frozen=True)
class CountModelState(State):
    """`control` and `treated` are None until the user has been offered a choice.

    `settings` are those in force. They follow `basis`, but for the fields named in `own`, which the
    user has set. Without a basis, as in a result from a script, they stay as they are.
    """

    settings: CountModelSettings = field(default_factory=lambda: CountModelSettings(benchmark=True))
    control: Group | None = None
    treated: Group | None = None
    result: CountModelResult | None = None
    basis: Basis | None = None
    own: tuple[str, ...] = ()

    @classmethod
    def showing(cls, result: CountModelResult) -> Self:
        return cls(result.settings, result.control, result.treated, result)

    def finished(self) -> CountModelResult | None:
        return self.result

    def out_of_date(self, table: SampleTable, settings: CountModelSettings) -> bool:
        """Whether this table, these groups and these settings would give another result."""
        result = self.result
        return (
            result is None
            or result.table.fingerprint != table.fingerprint
            or (result.control, result.treated) != (self.control, self.treated)
            or fitted_part(result.settings) != fitted_part(settings)
        )

    def comparing(self, control: Group, treated: Group) -> Self:
        """The first comparison of a new analysis starts from the recommended settings."""
        basis = "recommended" if self.control is None and self.basis is None else self.basis
        return replace(self, control=control, treated=treated, basis=basis)

    def following(self, advice: CountModelSettings) -> Self:
        """With what is recommended for the present comparison in force, as far as it may be."""
        base = as_published(advice) if self.basis == "published" else advice
        names = [name for name in _ADVISED if self.basis and name not in self.own]
        values = {name: getattr(base, name) for name in names}
        return replace(self, settings=replace(self.settings, **values))

    @property
    def fitted_settings(self) -> CountModelSettings:
        """Without replicates only one model applies. The user's choice is kept for later."""
        if self.control and self.treated and lone_run(self.control, self.treated):
            return replace(self.settings, models=(UNREPLICATED,))
        return self.settings

    def switched(self, basis: Basis) -> Self:
        """The method changes. The user's cut-offs and filter stay."""
        own = self.own if self.basis else _ADVISED
        return replace(self, basis=basis, own=tuple(name for name in own if name not in METHOD))

    def with_settings(self, **values: Any) -> Self:
        """Those that differ from the settings in force become the user's own."""
        changed = [name for name, value in values.items() if value != getattr(self.settings, name)]
        own = tuple(dict.fromkeys([*self.own, *changed]))
        return replace(self, settings=replace(self.settings, **values), own=own).with_result(
            self.result
        )

    def with_result(self, result: CountModelResult | None) -> Self:
        """It takes on the present view and cut-offs, as far as it can without a new fit."""
        if result:
            result = with_cut_offs(result, self.settings) or result
        return replace(self, result=result).with_view(self.settings.top, self.settings.known)

    def with_view(self, top: int, known: tuple[str, ...]) -> Self:
        """Change the two settings that need no new fit, in the result as well."""
        result = self.result
        if result and (result.settings.top, result.settings.known) != (top, known):
            result = replace(result, settings=replace(result.settings, top=top, known=known))
        return replace(self, settings=replace(self.settings, top=top, known=known), result=result)


def fitted_part(settings: CountModelSettings) -> CountModelSettings:
    """The settings, less those that only change how the benchmark is read."""
    return replace(settings, top=1, known=())


def without_cut_offs(settings: CountModelSettings) -> CountModelSettings:
    """What decides the q-values and fold changes."""
    return replace(fitted_part(settings), fdr=CountModelSettings.fdr, min_fold_change=1.0)
