"""Predicts our car and the others, and measures how close that comes to harm."""
