import shutil

import pytest

from indexer.render import cache


def test_temporary_audio_is_bounded_and_removed(monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 45)
    files = cache.FileCache()
    paths = [files.get(key, lambda path: path.write_bytes(bytes(10))) for key in "abcdae"]
    assert [path.exists() for path in paths] == [True, False, True, True, True, True]
    files.close()
    assert not paths[0].parent.exists()


def fill(path):
    path.write_text("ours")


@pytest.mark.parametrize("is_link", [False, True])
@pytest.mark.parametrize("is_used_again", [False, True])
def test_a_folder_that_takes_the_name_is_left_alone(tmp_path, monkeypatch, is_link, is_used_again):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    files = cache.FileCache()
    first = files.get("a", fill)
    shutil.rmtree(first.parent)
    if is_link:
        first.parent.symlink_to(elsewhere)
    else:
        first.parent.mkdir(mode=0o700)
    first.write_text("theirs")
    if is_used_again:
        assert [files.get(key, fill).read_text() for key in "ab"] == ["ours", "ours"]
    files.close()
    del files  # nor may a finaliser delete it
    assert [path.read_text() for path in first.parent.iterdir()] == ["theirs"]


def test_a_file_is_written_again_if_the_folder_is_replaced_meanwhile(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    files, lost = cache.FileCache(), []

    def write(path):
        fill(path)
        if not lost:
            lost.append(path)
            shutil.rmtree(path.parent)
            path.parent.mkdir()
            path.write_text("theirs")

    assert files.get("a", write).read_text() == "ours"
    files.close()
    assert list(tmp_path.glob("*/*")) == lost
