"""The page frame, the widgets, and the visit's state."""
