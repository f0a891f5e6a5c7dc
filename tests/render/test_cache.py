from indexer.render import cache


def test_temporary_audio_is_bounded_and_removed(monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 45)
    files = cache.FileCache()
    paths = [files.get(key, lambda path: path.write_bytes(bytes(10))) for key in "abcdae"]
    assert [path.exists() for path in paths] == [True, False, True, True, True, True]
    files.close()
    assert not paths[0].parent.exists()
