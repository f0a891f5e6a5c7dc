"""Reading text that does not name its encoding."""

import codecs
import re
from collections.abc import Collection

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_OTHER_SCRIPTS = ("cp1251", "cp932", "gb18030", "cp949", "cp950")
_CODE_PAGES = (_WESTERN, "cp1250", *_OTHER_SCRIPTS)
_SMALL_CYRILLIC = 0xE0
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]+")


def decode_text(data: bytes, likely_words: Collection[str] = ()) -> tuple[str, str | None]:
    """The text, and the code page if that had to be guessed.

    A code page in which the text holds one of `likely_words`, such as a file's name, is no guess.
    """
    if encoding := _unicode_encoding(data):
        return data.decode(encoding, "replace"), None
    telling = [word for word in likely_words if not word.isascii()]
    for page in _CODE_PAGES:
        text = data.decode(page, "replace")
        if any(word in text for word in telling):
            return text, None
    page = _guess_code_page(data)
    return data.decode(page, "replace"), page


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:64].count(0) > 16:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else None
    return "utf-8-sig"


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Accents come singly among plain letters, and are too few for statistics to go by.
    runs = _FOREIGN_RUN.findall(data)
    if sum(map(len, runs)) < 1.5 * len(runs):
        return _WESTERN
    foreign = b"".join(runs)
    if sum(byte >= _SMALL_CYRILLIC for byte in foreign) > 0.7 * len(foreign):
        return "cp1251"  # a few such words pass for Chinese too
    quoted = (line.partition(b'"')[2] or line for line in data.splitlines() if not line.isascii())
    best = from_bytes(b" ".join(quoted).replace(b'"', b""), cp_isolation=[*_OTHER_SCRIPTS]).best()
    return best.encoding if best else _WESTERN
