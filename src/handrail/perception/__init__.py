"""The first stage: checks and aligns the inputs, and estimates what is not measured."""
