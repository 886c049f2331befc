"""Making a run: replaying one log or many, and writing the folder with its summary, bag and report."""
