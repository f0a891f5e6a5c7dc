"""Decoding text whose encoding is not stated, as in cue sheets and old tags."""

import codecs
import re
from collections.abc import Collection, Iterable, Sequence

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_CODE_PAGES = (
    _WESTERN, "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254",
    "cp1255", "cp1256", "cp1257", "cp874", "koi8-r",
)  # fmt: skip
_STRAY_BYTES_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode(_WESTERN, "replace") for byte in range(0x80, 0x100)
}
_CHARACTERS_PER_STRAY_BYTE = 5
_ASCII = bytes(range(0x80))
_BYTES_TO_GUESS_FROM = 40_000  # more would be slower, and no surer
_CHARDET_NAMES = {"cp950": "big5"}
_SHORTEST_CUT_FIELD = 28  # ID3v1 has 30 bytes for a field, and may end it inside a character
# The accented letters of French, Spanish and Catalan, Portuguese, Italian, German, the Nordic
# languages, Dutch, Irish, and Estonian.
_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "àáçèéíïñòóúü", "àáâãçéêíóôõúü", "àèéìòù", "äéöüß", "åäæéöø", "éëïöü",
    "áéíóöú", "äõöüšž",
)  # fmt: skip
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\xa0\u2019\xb4\u2013\u2014\u2026]+")
_AROUND_A_WORD = re.compile("^[¡¿«“„\u2018©£€]|[»“”°®™ºª²]$")
_THREE_ACCENTS = re.compile(r"[^\x00-\x7f]{3}")
_ALPHABETS = "[\u0370-\u06ff\u0e00-\u0e7f]"  # Greek to Arabic, and Thai
_HANGUL, _HAN = "[\uac00-\ud7a3]", "[\u4e00-\u9fff]"
# Signs of the wrong code page: unassigned characters, or scripts mixed within a word.
_GARBLED = re.compile(
    f"[\ufffd\ue000-\uf8ff]|[A-Za-z]{_ALPHABETS}|{_ALPHABETS}[A-Za-z]|{_HANGUL}{_HAN}|{_HAN}{_HANGUL}"
)


def decode_text(data: bytes, likely_words: Collection[str] = ()) -> tuple[str, str | None]:
    """Decode a text file. Returns the text, and the name of its encoding if that was guessed.

    `likely_words` are words that the text may hold, such as file names. A code page in which one
    of them appears is taken as certain.
    """
    if encoding := _unicode_encoding(data):
        return data.decode(encoding, "replace"), None
    if (mixed := _as_mostly_utf8(data)) is not None:
        return mixed, f"a mix of UTF-8 and {_WESTERN}"
    distinctive = [word for word in likely_words if not word.isascii()]
    for page in _CODE_PAGES if distinctive else ():
        text = data.decode(page, "replace")
        if any(word in text for word in distinctive):
            return text, None
    first = len(data) - len(data.lstrip(_ASCII))  # the first byte that says anything of the page
    lines = data[max(first - _BYTES_TO_GUESS_FROM // 2, 0) :][:_BYTES_TO_GUESS_FROM].splitlines()
    quoted = (line.partition(b'"')[2] or line for line in lines if not line.isascii())
    page = _guess_code_page([line.replace(b'"', b"") for line in quoted])
    return data.decode(page, "replace"), page


def decode_values(values: Iterable[bytes], path: str = "") -> dict[bytes, str]:
    """Decode the tag values of one file. Returns the text of each value.

    Values that are not UTF-8 are taken to share one code page. It is the first in which one of
    them appears in the file's `path`, or else a guess.
    """
    texts = {value: _as_utf8(value) for value in values}
    legacy = [value for value, text in texts.items() if text is None]
    named = (page for page in _CODE_PAGES if any(_decode(v, page) in path for v in legacy))
    page = (next(named, None) or _guess_code_page(legacy)) if legacy else _WESTERN
    return {value: _decode(value, page) if text is None else text for value, text in texts.items()}


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:64].count(0) > 16:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else None
    return "utf-8-sig"


def _as_mostly_utf8(data: bytes) -> str | None:
    """Decode UTF-8 with a few Windows-1252 bytes in it, as an old editor leaves. Else give None.

    Text that is wholly in a legacy code page is seldom valid UTF-8 by chance.
    """
    text = data.decode(errors="surrogateescape")
    strays = len(data) - len(text.encode(errors="ignore"))
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if beyond_ascii < _CHARACTERS_PER_STRAY_BYTE * strays:
        return None
    return text.translate(_STRAY_BYTES_AS_WESTERN)


def _as_utf8(value: bytes) -> str | None:
    try:
        text = _decode(value, "utf-8", "strict")
    except UnicodeDecodeError:
        return None
    # A final Latin-1 "é" looks like a UTF-8 character that was cut short, and would be dropped.
    return text.removeprefix("\ufeff") if value.isascii() or not text.isascii() else None


def _decode(value: bytes, page: str, errors: str = "replace") -> str:
    decoder = codecs.getincrementaldecoder(page)(errors)
    return decoder.decode(value, final=len(value) < _SHORTEST_CUT_FIELD)


def _guess_code_page(values: Sequence[bytes]) -> str:
    # A few accents are too few for chardet, so text that is plausible as Western is taken as such.
    text = b" ".join(values).decode(_WESTERN, "replace")
    if all(map(_is_western, _WORD.findall(text))):
        return _WESTERN
    import chardet

    pages = {
        codecs.lookup(_CHARDET_NAMES.get(page, page)).name: page
        for page in _CODE_PAGES
        if not any(_GARBLED.search(_decode(value, page)) for value in values)
    }
    if not pages:
        return _WESTERN
    first = next(iter(pages))
    best = chardet.detect(b" ".join(values), include_encodings=pages, no_match_encoding=first)
    return pages.get(codecs.lookup(best["encoding"] or first).name, pages[first])


def _is_western(word: str) -> bool:
    """Whether the word's accents all belong to one Western language, and are plausibly spread."""
    word = _AROUND_A_WORD.sub("", word)
    accented = {char for char in word.lower() if not char.isascii()}
    if len(word) == 1 and not word.isalpha():
        return word != "\ufffd"
    if _THREE_ACCENTS.search(word) or (len(word) == 2 and len(accented) == 2):
        return word.lower() in ("çà", "ää")
    return any(accented <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
