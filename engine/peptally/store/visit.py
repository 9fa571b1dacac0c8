"""One browser tab's way through analyses. Nothing here replaces or joins earlier work.

Whatever would do so goes on under a new link, and the earlier analysis stays as it was.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from peptally.analyses import ANALYSES, kind_of
from peptally.errors import PeptallyError
from peptally.io.source import InputFile, Source
from peptally.result import State
from peptally.store.contents import data_in, files_in, holds_work, same
from peptally.store.workspace import Workspace, Workspaces

_State = TypeVar("_State", bound=State)


class Visit:
    """`earlier` are the links of the visitor's own analyses that were left, the latest first."""

    def __init__(self, workspaces: Workspaces) -> None:
        self.earlier: list[str] = []
        self._workspaces = workspaces
        self._workspace = workspaces.new()

    @property
    def workspace(self) -> Workspace:
        if self._workspace.deleted:
            self._workspace = self._workspaces.new()
        return self._workspace

    def turn_to(self, other: Workspace) -> None:
        left = self.workspace
        left.save_pending()
        if left.kinds and not left.is_borrowed:
            self.earlier = list(dict.fromkeys([left.link, *self.earlier]))
        self._workspace = other

    def follow(self, link: str) -> None:
        if link in (self.workspace.link, self.workspace.shared_by):
            return
        if (found := self._workspaces.find(link)) is None:
            raise PeptallyError(
                "There is no analysis at this link. It may be mistyped, expired or deleted. If you "
                "downloaded the analysis, drop that file on the Saved analyses page.",
                code="no-analysis",
            )
        self.turn_to(found)

    def begin(self, state: State) -> None:
        """Start a new analysis from this state, as for an example or a drop on Home."""
        self.turn_to(self._workspaces.new())
        self.workspace.change(type(state), lambda _: state)

    def hand_over(self, state: State) -> None:
        """Pass data to another analysis. If that one has other data, go on in a copy."""
        kind, states = kind_of(type(state)), self.workspace.states
        files = files_in(state)
        same_files = files and set(files) == set(files_in(states.get(kind)))
        if same_files and same(state, type(state)().with_files(files)):
            return  # handed over before: the work done on it since stays
        in_the_way = _family(kind)
        if any(holds_work(states.get(other)) for other in in_the_way):
            self._go_on_with({x: states[x] for x in states if x not in in_the_way})
        self.workspace.forget_job(kind)
        self.workspace.change(type(state), lambda _: state)

    def change(
        self, state_type: type[_State], edit: Callable[[_State], _State], *, save: bool = True
    ) -> _State:
        """New files neither join another analysis's work nor take the place of this one's."""
        kind, workspace = kind_of(state_type), self.workspace
        with workspace.lock:
            states, old = workspace.states, workspace.get(state_type)
            new = edit(old)
            held = files_in(old)
            added = [file for file in files_in(new) if file not in held]
            others = [states[other] for other in states if other not in _family(kind)]
            if added and not holds_work(old) and any(map(holds_work, others)):
                self.turn_to(self._workspaces.new())
            elif _replaces(added, held, old):
                self._go_on_with(states)
            else:
                return workspace.change(state_type, lambda _: new, save=save)
        return self.workspace.change(state_type, lambda _: new)

    def _go_on_with(self, states: dict[str, State]) -> None:
        self.turn_to(self._workspaces.new(states))


def _replaces(added: Sequence[Source], held: Sequence[Source], old: State) -> bool:
    """Whether the files would replace a namesake, or a result whose own files are gone."""
    if held or not added:
        return bool({file.name for file in added} & {file.name for file in held})
    inputs = [each for each in data_in(old) if isinstance(each, InputFile)]
    return bool(inputs) and any(file.describe() not in inputs for file in added)


def _family(kind: str) -> set[str]:
    """This state and those that are built on the same files."""
    return {other for each in ANALYSES.values() if kind in each.states for other in each.states}
