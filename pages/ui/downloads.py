"""How a server makes downloads, and how long it keeps them."""

import threading
import time
from collections.abc import Callable

from streamlit.runtime import media_file_manager
from streamlit.runtime.media_file_storage import MediaFileKind

from peptally.io import memory

SECONDS_TO_FETCH = 20

_one_download = threading.Lock()


def in_turn(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """Downloads are made outside any page run or job. Under a budget, make one at a time."""
    if not memory.is_budgeted():
        return make

    def when_free() -> bytes:
        with _one_download:
            return make()

    return when_free


class _KeptForFetching(media_file_manager.MediaFileMetadata):
    def __init__(self, kind: MediaFileKind = MediaFileKind.MEDIA) -> None:
        super().__init__(kind)
        self._made = time.monotonic()

    @property
    def is_marked_for_delete(self) -> bool:
        return time.monotonic() - self._made >= SECONDS_TO_FETCH


def keep_until_fetched() -> None:
    """Streamlit deletes a download once any two runs have ended, even those of other visitors."""
    media_file_manager.MediaFileMetadata = _KeptForFetching  # type: ignore[misc]
