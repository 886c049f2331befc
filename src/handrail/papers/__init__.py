"""The five papers' experiments, rerun: one module for each, with `reproduce(context) -> list[Result]`."""
