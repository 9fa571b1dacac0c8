"""What every analysis gives back, and what its page remembers."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from peptally.findings import Finding, as_text
from peptally.io.outputs import write_outputs
from peptally.version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from peptally.io.source import InputFile, Source
    from peptally.report.content import Figure, Report

BULKY = {"bulky": True}
"""Field metadata for large raw inputs, which a downloaded bundle leaves out."""
UNSTORED = {"unstored": True}
"""Field metadata for what only spares a new fit, and is neither saved nor downloaded."""
_Result = TypeVar("_Result")


class Result(ABC):
    """A finished analysis. The app, the command line and the report all take their content here.

    Example:
        >>> result = peptally.compare_counts(table, "Control", "HighDose")
        >>> print(result.headline(), result.numbers(), *result.warnings)
        >>> result.write("results", pdf=True)
    """

    analysis: ClassVar[str]
    """The name of the analysis's command."""

    @abstractmethod
    def headline(self) -> str:
        """The outcome in a sentence."""

    @abstractmethod
    def numbers(self) -> dict[str, Any]:
        """The headline numbers. A comparison has `proteins_tested`, `significant`, `up`, `down`."""

    @property
    @abstractmethod
    def inputs(self) -> tuple[InputFile, ...]:
        """The files that it came from, each with its `name`, `size` and `sha256`."""

    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """What was done on the way that a reader should know of."""

    @property
    @abstractmethod
    def findings(self) -> tuple[Finding, ...]:
        """What the checks found, each with a `code`, a `weight`, its `text` and any `remedies`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may be wrong with the data or the choices, each in plain words."""
        return as_text(self.findings)

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the name of their CSV file without the extension."""

    def summary(self) -> dict[str, Any]:
        """The content of summary.json.

        Returns:
            `analysis`, `version`, `inputs`, `settings`, `numbers`, `tables`, `notes` and
            `warnings`, among keys of the analysis's own. Under `settings`, `input` says how the
            files were read, and the analysis's name holds every other setting.
        """
        return {
            "analysis": self.analysis,
            "version": __version__,
            "inputs": [asdict(file) for file in self.inputs],
            "settings": _as_plain(self._settings()),
            "numbers": self.numbers(),
            "tables": list(self.tables()),
            **self._details(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    @abstractmethod
    def methods(self) -> str:
        """A methods paragraph for a paper, from the settings that were used."""

    @abstractmethod
    def command(self) -> str:
        """The command line that repeats this analysis, in the folder of its input files."""

    def figures(self) -> tuple[Figure, ...]:
        """The figures of the report, each with a `name`, `title`, `caption` and Altair `chart`."""
        return self._report().figures

    @abstractmethod
    def _settings(self) -> Mapping[str, Any]:
        """The `settings` of the summary. Values may be dataclasses."""

    @abstractmethod
    def _details(self) -> Mapping[str, Any]:
        """The analysis's own keys of the summary."""

    @abstractmethod
    def _report(self) -> Report:
        """The content of the PDF."""

    def pdf(self) -> bytes:
        """The PDF report, as the bytes of its file."""
        from peptally.report.pdf import render

        return render(self._report())

    def write(self, folder: str | os.PathLike[str], *, pdf: bool = False) -> None:
        """Write the files that the command line writes: all of them, or none.

        An input is never overwritten. What only an earlier run of this analysis wrote is removed.

        Args:
            folder: Where to write a CSV file for each table, and summary.json. It is created.
            pdf: Whether to write report.pdf too.
        """
        write_outputs(output_files(self, Path(folder), pdf=pdf), inputs=self.inputs)


class State:
    """Base of the frozen dataclasses that hold a page's files, settings and results."""

    @classmethod
    def showing(cls, result: Any) -> Self:
        """The state that shows this result, whose files may no longer be at hand."""
        raise NotImplementedError

    def with_files(self, files: tuple[Source, ...]) -> Self:
        """This state with the files added."""
        raise NotImplementedError

    def finished(self) -> Result | None:
        """The result, if there is one."""
        return None


def call_numbers(proteins: pd.DataFrame) -> dict[str, int]:
    """The headline numbers of a comparison, from its table of tested proteins."""
    return {
        "proteins_tested": len(proteins),
        "significant": int(proteins["significant"].sum()),
        "up": int((proteins["direction"] == "Up").sum()),
        "down": int((proteins["direction"] == "Down").sum()),
    }


def carried_over(old: _Result, new: _Result, *names: str) -> _Result:
    """`new`, with those cached properties of `old` that the change between them does not touch."""
    vars(new).update({name: vars(old)[name] for name in names if name in vars(old)})
    return new


def output_files(result: Result, folder: Path, *, pdf: bool) -> dict[Path, bytes]:
    from peptally.io.export import csv_bytes, json_bytes

    files = {f"{name}.csv": csv_bytes(table) for name, table in result.tables().items()}
    files["summary.json"] = json_bytes(result.summary())
    if pdf:
        files["report.pdf"] = result.pdf()
    return {folder / name: content for name, content in files.items()}


def _as_plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _as_plain(item) for name, item in value.items()}
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
