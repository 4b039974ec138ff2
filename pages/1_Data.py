"""Data: from uploaded files to a study, and the tables of the study that is open."""

from pages.parts.data import review, unfinished, upload
from pages.parts.data import study as data_study
from pages.parts.frame import frame, state

with frame.page("Data"):
    pending = upload.pending()
    if pending is None and not upload.welcoming() and (study := state.study()) is not None:
        data_study.show_study(study)
    elif pending is None:
        upload.show_welcome()
    elif pending.kind == "orders":
        review.show_import(pending)
    elif pending.kind == "sites":
        unfinished.show_site_list(pending)
    else:
        unfinished.show_draft(pending)
