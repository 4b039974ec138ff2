"""Opens a whole study that was downloaded as one file."""

from pathlib import Path

from lapcore.jobs import codec
from lapcore.storage import package
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace

SUFFIX = ".lapcore"


def import_file(store: Store, data: bytes) -> Workspace:
    """Add the file's study to the store, as a new one."""
    bundle = package.unpack(data)
    study = codec.decode_study(bundle.editions[bundle.edition][1])
    return Workspace(store, store.add(study, bundle), 1, study, bundle.state)


def open_file(path: str | Path) -> Workspace:
    """The file's study, in memory alone."""
    return import_file(Store.temporary(), Path(path).read_bytes())
