"""Reading and writing users' files: one place for encodings, limits and atomic writes."""
