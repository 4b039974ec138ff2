"""The page frame, shared widgets, and the one module that touches session state."""
