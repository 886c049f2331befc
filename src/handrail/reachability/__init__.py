"""Where each road user may be over the next seconds (Khattar, sections 3.4 and 3.5)."""
