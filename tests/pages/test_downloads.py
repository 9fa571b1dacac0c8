from streamlit.runtime import media_file_manager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from pages.ui import downloads


def test_a_download_outlasts_the_runs_of_other_visitors_but_not_for_ever(monkeypatch):
    original = media_file_manager.MediaFileMetadata
    monkeypatch.setattr(media_file_manager, "MediaFileMetadata", original)  # to put it back
    downloads.keep_until_fetched()
    manager = media_file_manager.MediaFileManager(MemoryMediaFileStorage("/media"))
    address = manager.execute_deferred(manager.add_deferred(lambda: b"1", "text/csv", "0", "a.csv"))
    name = address.rpartition("/")[2]
    for _ in range(3):
        manager.remove_orphaned_files()
    assert manager.read_file(name).content == b"1"
    monkeypatch.setattr(downloads, "SECONDS_TO_FETCH", 0)
    manager.remove_orphaned_files()
    assert manager.read_file(name) is None
