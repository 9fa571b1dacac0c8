"""The `flags` and `direction` columns of a table of results."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.extensions import ExtensionArray

SEPARATOR = "; "


def joined_flags(masks: Mapping[str, ArrayLike]) -> ExtensionArray:
    """For each row, the names of the masks that hold, in the order given."""
    codes = sum(np.asarray(mask, dtype=np.int64) << bit for bit, mask in enumerate(masks.values()))
    which, distinct = pd.factorize(np.asarray(codes))
    texts = [SEPARATOR.join(x for bit, x in enumerate(masks) if c >> bit & 1) for c in distinct]
    return chosen_texts(texts, which)


def chosen_texts(texts: Iterable[str], which: ArrayLike) -> ExtensionArray:
    """A column of a few texts, by their numbers. It is many times quicker than one of objects."""
    return pd.array(list(texts), dtype="str").take(np.asarray(which, dtype=np.intp))


def directions(called: ArrayLike, up: ArrayLike) -> ExtensionArray:
    return chosen_texts(["Down", "Up", "Unchanged"], np.where(called, up, 2))


def flags_in(column: "pd.Series[str]") -> set[str]:
    """The flags that any row carries."""
    return {flag for text in column.unique() for flag in text.split(SEPARATOR) if flag}
