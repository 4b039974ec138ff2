"""Which code page holds words that are not in Latin letters."""

import re
from collections.abc import Callable

# Hangul syllables are numbered by first consonant, vowel and last consonant. Names use few of each.
_RARE_FIRST, _RARE_VOWELS, _USUAL_LAST = {1, 4, 8, 10, 13}, {3, 10, 15}, {0, 1, 4, 8, 16, 17, 19, 21}
_WORD = re.compile(r"[^\x00-\x7f\xa0–—’\u3000-\u3002\uff01-\uff5e]+")


def _spelled(pattern: str) -> Callable[[str], float]:
    def fits(word: str) -> float:
        if not re.fullmatch(pattern, word.lower()):
            return 0
        # Names have capitals. Hebrew, which has none, also passes for Cyrillic in lower case.
        return 0.9 if word.islower() else word.isupper() or word[1:] == word[1:].lower()

    return fits


def _korean(word: str) -> bool:
    return all(
        0 <= (code := ord(letter) - ord("가")) < 11172
        and code // 588 not in _RARE_FIRST
        and code // 28 % 21 not in _RARE_VOWELS
        and code % 28 in _USUAL_LAST
        for letter in word
    )


def _common_in(encoding: str, *spans: tuple[int, int]) -> Callable[[str], bool]:
    """East Asian code pages keep their everyday characters together, apart from the rare ones."""

    def fits(word: str) -> bool:
        codes = [int.from_bytes(letter.encode(encoding, "replace")) for letter in word]
        return all(any(low <= code <= high for low, high in spans) for code in codes)

    return fits


# In order of likelihood.
_COULD_BE_A_WORD: dict[str, Callable[[str], float]] = {
    "cp1251": _spelled(r"(?![ыьъ])(?=.*[аеёиоуыэюяіїєъ]|.{,3}$)[а-яёіїєґўјљњђћџ]+"),
    "cp1253": _spelled(r"(?=.*[αεηιουωά-ίό-ώ]|.{,3}$)[ΐ-ρσ-ώ]*[ΐ-ςτ-ώ]"),
    "cp1255": _spelled(r"[א-יכלמנ-עפצ-ת]*[א-ת]"),
    "cp1256": _spelled(r"[\u0621-\u0652پچژکگ]+"),
    "cp932": _common_in("cp932", (0x8152, 0x815B), (0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": _korean,
    "gb18030": _common_in("gb2312", (0xB0A1, 0xD7F9)),
    "cp950": _common_in("cp950", (0xA440, 0xC67E)),
    "cp874": _spelled(r"[ก-ฮเ-ไ][ก-๎]*"),
}


def other_script(words: list[bytes]) -> str | None:
    """Letter frequencies mislead on a few names, so they only choose among pages that give likely words."""
    from charset_normalizer import from_bytes

    text, shares = b" ".join(words), {}
    for page, fits in _COULD_BE_A_WORD.items():
        read = [
            word for part in _WORD.findall(text.decode(page, "replace")) if (word := part.strip("«»„“”№"))
        ]
        shares[page] = sum(map(fits, read)) / max(len(read), 1)
    best = max(shares.values())
    likely = [page for page, share in shares.items() if share >= best - 0.1]
    if best > 0.5 and (len(likely) == 1 or len(words) < 20):
        return max(likely, key=shares.__getitem__)
    found = from_bytes(text, cp_isolation=likely if best > 0.5 else list(shares)).best()
    return found.encoding if found else None
