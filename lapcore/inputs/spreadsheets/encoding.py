"""From a text file's bytes to its text."""

import codecs
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

import numpy as np
import pyarrow as pa

from lapcore.inputs.spreadsheets.raw import BLOCK, foreign_positions
from lapcore.inputs.spreadsheets.scripts import other_script
from lapcore.inputs.spreadsheets.source import Source
from lapcore.problems import InputError, Problem

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of likelihood: the first wins a tie.
_LATIN = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1254": "Turkish (Windows-1254)",
    "cp850": "Western European (DOS 850)",
    "mac_roman": "Western European (Mac Roman)",
    "iso8859_2": "Central European (ISO 8859-2)",
}
_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûü",
    "àèéìòù",
    "áéíóúñüºª",
    "àçéèíïóòúü",
    "áàâãçéêíóôõúºª",
    "åäöæøéü",
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
    "çğıöşüâ\u0307",
)
_SYMBOLS = set("€£°–—‘’“”„«»®™©½¼¾²³×µ§•…´\u00a0")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,12}[\x80-\xff](?:[A-Za-z\x80-\xff]|(?<=[\x80-\xff])[@\[-`{}~])*")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def as_utf8(source: Source, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """The text in UTF-8, and a note if its encoding had to be guessed."""
    encoding = encoding or _marked(source.data)
    if not encoding and _is_utf8(source.data):
        return source.data.removeprefix(codecs.BOM_UTF8), []
    pieces, notes = _decode(source, encoding)
    data = io.BytesIO()
    data.writelines(piece.encode("utf-8", "replace") for piece in pieces)
    return data.getvalue(), notes


def _is_utf8(data: bytes) -> bool:
    """Arrow checks this thirty times faster than Python decodes."""
    buffers = [None, pa.py_buffer(np.array([0, len(data)], np.int64)), pa.py_buffer(data)]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, buffers).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _decode(source: Source, encoding: str | None) -> tuple[Iterable[str], list[str]]:
    """The text, in pieces where that spares a long file a copy."""
    data = source.data
    if encoding:
        try:
            return [data.decode(encoding)], []
        except LookupError:
            cause, remedy = f"There is no encoding called “{encoding}”.", "Try utf-8, cp1252 or cp1250."
        except UnicodeError:
            cause, remedy = f"It is not valid {encoding} text.", "Save it again as CSV in UTF-8."
        raise InputError(Problem(cause, remedy, source.name))
    words = _foreign_words(data)
    in_utf8 = sum(word.decode("utf-8", "ignore").encode() == word for word in words)
    if data.startswith(codecs.BOM_UTF8) or (in_utf8 and 3 * in_utf8 >= len(words)):
        note = (
            f"{source.name} is UTF-8 with some letters in another encoding; those are read as Windows-1252."
        )
        text = data.decode("utf-8", "surrogateescape")
        return [re.sub("[\udc80-\udcff]", lambda stray: stray[0].translate(_STRAY_BYTES), text)], [note]
    encoding = _code_page(words)
    read = [word.decode(encoding, "replace") for word in words[:50]]
    example = max(read, key=lambda word: (word.isalpha(), len(word)))[:40].strip()
    name = _LATIN.get(encoding, encoding)
    note = f"{source.name} does not name its encoding. It is read as {name}: “{example}”."
    blocks = (data[start : start + BLOCK] for start in range(0, len(data), BLOCK))
    return codecs.iterdecode(blocks, encoding, "replace"), [note]


def _marked(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _foreign_words(data: bytes) -> list[bytes]:
    """The first different words that are not ASCII."""
    positions = foreign_positions(data)
    words: dict[bytes, None] = {}
    end = 0
    for _ in range(5000):
        start = next((at for at in positions if at >= end), -1)
        found = _FOREIGN_WORD.search(data, max(end, start - 12)) if start >= 0 else None
        if not found:
            break
        words[found[0]], end = None, found.end()
    return list(words)[:500]


def _code_page(words: list[bytes]) -> str:
    # General detectors judge by letter frequencies, which a list of names does not have. Whether each word
    # could be a word of some one language tells the Latin code pages apart far better.
    fitting = {page: [_alphabets_of(word.decode(page, "replace")) for word in words] for page in _LATIN}
    odd = {page: alphabets.count([]) for page, alphabets in fitting.items()}

    def doubt(page: str) -> tuple[int, bool, int]:
        # A Western file names towns of many countries; any other is mostly in one language.
        in_one = max(Counter(chain.from_iterable(fitting[page])).values(), default=0)
        return odd[page], page != "cp1252", -in_one

    best = min(_LATIN, key=doubt)
    runs = [word for word in words if re.search(rb"[\x80-\xff]{4}|([\x80-\xff].?){4}", word)]
    if odd[best] and (3 * len(runs) > len(words) or 2 * odd[best] > len(words) > 3):
        return other_script(words) or best
    return best


def _alphabets_of(word: str) -> list[str]:
    """The alphabets in which this could be a word."""
    if re.search(r"[^\W\d_][^\w’´–—\u00a0]+[^\W\d_]|[½¼¾²³£€§][^\W\d_]{2}|[^\W\d_]{3}[½¼¾£§]", word):
        return []
    alphabets = []
    for part in re.split("[’´–—\u00a0]", word):
        letters = "".join(letter for letter in part if letter not in _SYMBOLS)
        foreign = {letter for letter in letters.lower() if not letter.isascii()}
        cased = letters.replace("ß", "")
        fitting = [alphabet for alphabet in _ALPHABETS if foreign <= set(alphabet)]
        if not fitting or (foreign and not (cased[1:] == cased[1:].lower() or cased.isupper())):
            return []
        alphabets += fitting
    return alphabets
