"""The last stage: the gate, and who is in charge."""
