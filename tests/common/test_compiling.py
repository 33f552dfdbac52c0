"""numba's cache saves time when it works, and is never fatal when it does not."""

import pytest

from matroid_common.compiling import jit


def double(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert not was_cached()
    return tmp_path


def was_cached():
    compiled = jit(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 50])
def test_a_truncated_file_is_mended(cache, files, kept):
    [file] = cache.rglob(files)
    file.write_bytes(file.read_bytes()[:kept])
    assert [was_cached(), was_cached()] == [False, True]


def test_a_cache_that_cannot_be_written_is_passed_by(cache):
    [index] = cache.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert [was_cached(), was_cached()] == [False, False]
