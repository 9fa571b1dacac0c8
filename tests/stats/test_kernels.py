import errno
import os
from pathlib import Path

import numba
import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

from peptally.stats.kernels import kernel, map_blocks


def doubled(x):
    return 2 * x


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("part", [".nbi", ".nbc"])
def test_a_full_disk_only_means_that_nothing_is_cached(cache, monkeypatch, part):
    replace = os.replace

    def full(source, target):
        if str(target).endswith(part):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", full)
    assert kernel(doubled)(2) == 4
    assert list(cache.rglob("*.nb?")) == []


def test_a_damaged_cache_is_written_again(cache):
    kernel(doubled)(2)
    for path in cache.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:30])
    after_damage, next_time = kernel(doubled), kernel(doubled)
    assert after_damage(2) == next_time(2) == 4
    assert (len(after_damage.stats.cache_hits), len(next_time.stats.cache_hits)) == (0, 1)


def test_blas_has_one_thread_until_the_last_blocks_end():
    folder = Path(np.__file__).parent
    blas = ThreadpoolController().select(user_api="blas")
    own = [x for x in blas.lib_controllers if x.filepath.startswith(str(folder))]
    if not own:
        pytest.skip("NumPy has no BLAS of its own here")

    def threads(block=None):
        return own[0].num_threads

    with blas.limit(limits=3):
        first, second = map_blocks(threads, 2), map_blocks(threads, 2)
        assert (next(first), next(second), *first, threads()) == (1, 1, 1, 1)
        second.close()
        assert threads() == 3
