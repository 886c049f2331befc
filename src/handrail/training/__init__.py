"""Fitting and scoring the behaviour models. Nothing here is imported while driving."""
