"""What the three ratio pages remember."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from peptally.io.source import Source, as_sources
from peptally.ratios.cleaning.clean import clean, read_stacks, replicate_names
from peptally.ratios.cleaning.cleaned import CleanRatios
from peptally.ratios.cleaning.replicates import belongs
from peptally.ratios.permutation.run import Permutation
from peptally.ratios.recommend import CHOSEN_SETTINGS, METHOD_SETTINGS, mode_values
from peptally.ratios.result import RatioResult
from peptally.ratios.settings import (
    CleanSettings,
    PermutationSettings,
    RatioColumns,
    RatioSettings,
    SelectionSettings,
    with_changes,
)
from peptally.result import State

_State = TypeVar("_State", bound="RatioState")


@dataclass(frozen=True, eq=False)
class RatioState(State):
    """`cleaned` is None while the files cannot be used; an earlier `permutation` is kept then.

    `cleaning`, `testing` and `selection` are always explicit. While `recommended` is True or False,
    `prepared` keeps them at the recommended or the published values, but for those that the user
    has made their `own`. It is None for an analysis that is shown as it was saved. `mode_runs`
    holds a run by each of the two methods, so that their calls can be counted.
    """

    files: tuple[Source, ...] = ()
    columns: dict[str, RatioColumns] = field(default_factory=dict)
    cleaning: CleanSettings = field(default_factory=CleanSettings)
    cleaned: CleanRatios | None = None
    run_on_upload: bool = False
    testing: PermutationSettings = field(default_factory=PermutationSettings)
    permutation: Permutation | None = None
    other_run: Permutation | None = None
    selection: SelectionSettings = field(default_factory=SelectionSettings)
    recommended: bool | None = None
    own: tuple[str, ...] = ()
    mode_runs: tuple[Permutation, ...] = ()

    @classmethod
    def showing(cls, result: RatioResult) -> Self:
        ratios = result.permutation.ratios
        swapped = ratios.replicates.loc[ratios.replicates["inverted"], "replicate"]
        return cls(
            files=tuple(file.source for file in ratios.files),
            columns={file.source.name: file.chosen for file in ratios.files},
            cleaning=replace(ratios.settings, invert=tuple(swapped)),
            cleaned=ratios,
            testing=result.permutation.settings,
            permutation=result.permutation,
            other_run=result.other_run,
            selection=result.settings,
        )

    @property
    def out_of_date(self) -> bool:
        """Whether the input or the cleaning has changed since the permutation was run."""
        run, now = self.permutation, self.cleaned
        return run is not None and (now is None or now.digest != run.ratios.digest)

    @property
    def up_to_date(self) -> bool:
        """Whether the run is of these ratios, and with these settings."""
        run = self.permutation
        return run is not None and not self.out_of_date and run.settings == self.testing

    @property
    def settings(self) -> RatioSettings:
        return RatioSettings(self.cleaning, self.testing, self.selection)

    @property
    def ratios(self) -> CleanRatios:
        """Of a state that is `prepared`."""
        assert self.cleaned is not None
        return self.cleaned

    def with_files(self, files: tuple[Source, ...]) -> Self:
        new = [file for file in files if file not in self.files]
        if not new:
            return self
        state = self.following() if self.files else replace(self, recommended=True)
        cleaning = replace(self.cleaning, swaps_checked=False)
        return replace(
            state, files=as_sources([*self.files, *new]), cleaning=cleaning, cleaned=None
        )

    def without_file(self, file: Source) -> Self:
        swapped = [name for name in self.cleaning.invert if not belongs(name, file.name)]
        return replace(
            self.following(),
            files=tuple(other for other in self.files if other is not file),
            columns={name: chosen for name, chosen in self.columns.items() if name != file.name},
            cleaning=replace(self.cleaning, invert=tuple(swapped)),
            cleaned=None,
        )

    def with_columns(self, columns: dict[str, RatioColumns]) -> Self:
        reread = {
            name for name in columns if columns[name] != self.columns.get(name, RatioColumns())
        }
        if not reread:
            return self
        cleaning = replace(self.cleaning, invert=self._swaps_after(reread, columns))
        return replace(self.following(), columns=columns, cleaning=cleaning, cleaned=None)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """What the user has set, by the names of the settings. It is theirs from now on."""
        columns = {file.name: self.columns.get(file.name, RatioColumns()) for file in self.files}
        state = self.with_columns({name: with_changes(x, changes) for name, x in columns.items()})
        now = state.settings.by_name()
        changes = {name: value for name, value in changes.items() if now.get(name, value) != value}
        if not changes:
            return state
        state = state.following()
        own = tuple(name for name in CHOSEN_SETTINGS if name in changes or name in state.own)
        return replace(_with_settings(state, state.settings.changed(changes)), own=own)

    def with_mode(self, recommended: bool) -> Self:
        """Turn to the recommended or the published method, and to its run if that is at hand."""
        own = tuple(name for name in self.following().own if name not in METHOD_SETTINGS)
        state = replace(self, recommended=recommended, own=own)
        run = state.mode_run(recommended)
        state = _with_settings(state, state.mode_settings(recommended))
        return replace(state, cleaned=run.ratios, permutation=run, other_run=None) if run else state

    def following(self) -> Self:
        """A saved analysis that is changed keeps its settings, and is brought up to date."""
        if self.recommended is not None:
            return self
        now, published = self.settings.by_name(), RatioSettings().by_name()
        own = tuple(name for name in CHOSEN_SETTINGS if now[name] != published[name])
        return replace(self, recommended=False, own=own)

    def prepared(self) -> Self:
        """With the files read and cleaned, and the settings fitted to them if they are new."""
        if self.cleaned is not None:
            return self
        choices = [self.columns.get(file.name, RatioColumns()) for file in self.files]
        stacks, settings = read_stacks(self.files, choices), self.settings
        if self.recommended and "collapse_peptides" not in self.own:
            # The merging that suited the earlier files may be impossible for these.
            settings = settings.changed({"collapse_peptides": False})
        cleaned = clean(stacks, settings.cleaning)
        if self.recommended is not None:
            values = mode_values(cleaned, self.recommended)
            settings = settings.changed({x: values[x] for x in values if x not in self.own})
        if settings.cleaning != cleaned.settings:
            cleaned = clean(stacks, settings.cleaning)
        return replace(_with_settings(self, settings), cleaned=cleaned)

    def mode_settings(self, recommended: bool) -> RatioSettings:
        """The settings that turning to this method would give."""
        values = mode_values(self.ratios, recommended)
        if "permutations" in self.own:
            del values["permutations"]
        return self.settings.changed(values)

    def mode_shown(self) -> bool | None:
        """Whether the settings are the recommended or the published ones, if they are either."""
        now = self.settings.by_name()
        for mode in (True, False):
            values = mode_values(self.ratios, mode)
            if all(now[name] == values[name] for name in METHOD_SETTINGS):
                return mode
        return None

    def mode_run(self, recommended: bool) -> Permutation | None:
        """A run of the present files by this method, if there is one."""
        wanted = self.mode_settings(recommended)
        if self.up_to_date and (self.cleaning, self.testing) == (
            wanted.cleaning,
            wanted.permutation,
        ):
            return self.permutation
        for run in self.mode_runs:
            same_settings = (run.ratios.settings, run.settings) == (
                wanted.cleaning,
                wanted.permutation,
            )
            if same_settings and _as_read(run.ratios) == _as_read(self.ratios):
                return run
        return None

    def mode_calls(self, recommended: bool) -> int | None:
        if (run := self.mode_run(recommended)) is None:
            return None
        result = RatioResult(run, self.mode_settings(recommended).selection)
        return int(result.selection.proteins["significant"].sum())

    def _swaps_after(self, reread: set[str], columns: dict[str, RatioColumns]) -> tuple[str, ...]:
        """Other columns give other replicates. A swap stays if its replicate is still there."""
        if not self.cleaning.invert:
            return ()
        files = [file for file in self.files if file.name in reread]
        names = {name for file in files for name in replicate_names(file, columns[file.name])}
        return tuple(
            swap
            for swap in self.cleaning.invert
            if swap in names or not any(belongs(swap, file.name) for file in files)
        )

    def with_permutation(self, permutation: Permutation) -> Self:
        return replace(self, permutation=permutation, other_run=None)

    def with_other_run(self, other: Permutation) -> Self:
        return replace(self, other_run=other)

    def finished(self) -> RatioResult | None:
        if self.permutation is None:
            return None
        return RatioResult(self.permutation, self.selection, self.other_run)


def _with_settings(state: _State, settings: RatioSettings) -> _State:
    return replace(
        state,
        cleaning=settings.cleaning,
        cleaned=state.cleaned if settings.cleaning == state.cleaning else None,
        testing=settings.permutation,
        selection=settings.selection,
    )


def _as_read(ratios: CleanRatios) -> list[tuple[str, str, RatioColumns]]:
    return [(file.source.name, file.source.digest, file.columns) for file in ratios.files]
