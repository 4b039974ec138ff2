"""Telling a street from a town: "Via Roma" is not in Rome, and "Victoria Road" is not in Victoria."""

import re

_BEFORE = (
    r"via|viale|v\.le|corso|c\.so|piazza|p\.zz?a|piazzale|largo|strada|rue|avenue|av|ave|avda|boulevard|bd|"
    r"route|chemin|quai|allée|impasse|place|calle|carrer|avenida|paseo|plaza|carretera|ctra|camino|rua|ul"
)
_ARTICLE = r"de|del|della|di|da|do|du|des|la|los|las|d['’]"
_AFTER = r"street|st|road|rd|avenue|ave|lane|ln|drive|way|boulevard|blvd|highway|hwy|close|crescent|place"
_JOINED = r"stra(ss|ß)e|str|weg|allee|gasse|platz|straat|laan|gatan|vägen|vej"

_OPENING = re.compile(rf"(^|\s)({_BEFORE})\.?(\s({_ARTICLE}))*$", re.IGNORECASE)
_CLOSING = re.compile(rf"({_AFTER})\.?", re.IGNORECASE)
_STREET = re.compile(
    rf"^[\d\s]*({_BEFORE})\.?\s\D+[\d\s/]*$|\s({_AFTER})\.?$|({_JOINED})\.?\s?\d+\s?\w?$|stra(ss|ß)e$",
    re.IGNORECASE,
)


def is_street(text: str) -> bool:
    """Whether the text is a street alone, with or without a house number."""
    return bool(_STREET.search(text))


def names_a_street(before: str, name: str) -> bool:
    """Whether a name that follows these words belongs to a street's name."""
    opened = _OPENING.search(before)
    # "5 Park Avenue Leeds": after a name, the word closes the street and does not open it.
    closed = opened and _CLOSING.fullmatch(opened[2]) and re.search(r"[^\W\d]", before[: opened.start()])
    return bool((opened and not closed) or _CLOSING.fullmatch(name))
