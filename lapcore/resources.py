"""Where the dashboard and the shipped data are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries app.py, pages, data and .streamlit inside the package, so that site-packages gets no
# generic top-level names.
_BUNDLE = _PACKAGE / "_bundle"

APP_ROOT = _BUNDLE if _BUNDLE.is_dir() else _PACKAGE.parent
DATA = APP_ROOT / "data"
EXAMPLE_STUDY = DATA / "example" / "study.xlsx"
DISTRIBUTOR_STUDY = DATA / "distributor" / "study.xlsx"
