"""The frame around every page, the visit's state, and the widgets that all pages share."""
