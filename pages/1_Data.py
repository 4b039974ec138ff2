"""Data: from uploaded files to a study, and the tables of the study that is open."""

from pages.parts import data_draft, data_review, data_study, data_upload, frame, state

with frame.page("Data"):
    pending = data_upload.pending()
    if pending is None and not data_upload.welcoming() and (study := state.study()) is not None:
        data_study.show_study(study)
    elif pending is None:
        data_upload.show_welcome()
    elif pending.kind == "orders":
        data_review.show_import(pending)
    elif pending.kind == "sites":
        data_draft.show_site_list(pending)
    else:
        data_draft.show_draft(pending)
