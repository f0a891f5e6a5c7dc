import os

from indexer.crawl.walk import walk


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(b"x")


def found(root, on_error=lambda *_: None):
    paths = (os.fsdecode(path) for path, *_ in walk(bytes(root), on_error))
    return sorted(os.path.relpath(path, root) for path in paths)


def test_odd_names_are_ordinary_tracks(music):
    names = ["Live:1.flac", "-1.mp3", "[a]*.mp3", "100%.mp3", "...And.mp3", "A.MP3", ".38/a.ogg"]
    touch(music, *names)
    assert found(music) == sorted(names)


def test_clutter_is_skipped(music):
    touch(music, "._a.mp3", "@eaDir/a.mp3", ".Trash-1000/a.mp3", "cover.jpg", "a.m3u", "lib.db")
    os.mkfifo(music / "pipe.mp3")
    assert found(music) == []


def test_links_give_each_real_file_once(music):
    touch(music.parent, "music/album/a.mp3", "elsewhere/deep/b.mp3", "beside.mp3")
    links = {
        "album/loop": music,
        "above": music.parent,
        "again.mp3": music / "album/a.mp3",
        "dangling.mp3": music / "nothing",
        "self.mp3": music / "self.mp3",
        "out1": music.parent / "elsewhere/deep",
        "out2": music.parent / "elsewhere",
    }
    for name, target in links.items():
        (music / name).symlink_to(target)
    assert found(music) == ["album/a.mp3", "out1/b.mp3"]


def test_an_unreadable_folder_is_reported_and_passed(music, monkeypatch):
    touch(music, "locked/a.mp3", "open/b.mp3")
    scandir, errors = os.scandir, []

    def refusing(path):  # permissions would not stop a test that runs as root
        if path.endswith(b"locked"):
            raise PermissionError
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert found(music, lambda path, _: errors.append(path)) == ["open/b.mp3"]
    assert errors == [bytes(music / "locked")]
