"""The memory that a table will take, from its reading to its result, judged by its first lines."""

from peptally.io import limits, memory
from peptally.io.source import Source
from peptally.io.tables.text import Text

# Bytes, fitted to measured peaks: 400,000 ratios in 2 or 4 columns, and 20,000 proteins in 60 runs.
_PER_BYTE = 1.15  # the file itself, and what the parser holds beside it
_PER_ROW, _PER_CELL = 160, 100


def claim_memory(source: Source, sheet_text: Text | None, n_columns: int) -> None:
    if not memory.is_budgeted():
        return
    if sheet_text is None:
        with source.open(limits.table_bytes()) as stream:
            head = stream.read(limits.MB)
            size = len(head) / stream.fraction if len(head) == limits.MB else len(head)
    else:
        head, size = bytes(sheet_text[: limits.MB]), len(sheet_text)
    rows = max(head.count(b"\n"), head.count(b"\r")) * size / max(len(head), 1)
    memory.claim(source.name, _PER_BYTE * size + rows * (_PER_ROW + _PER_CELL * n_columns))
