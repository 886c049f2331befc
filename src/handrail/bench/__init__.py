"""The speed figures. Each part has `measure(quick)` and `describe(result)`."""
