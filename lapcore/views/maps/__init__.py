"""Maps as tables of what to draw, and their deck.gl layers."""
