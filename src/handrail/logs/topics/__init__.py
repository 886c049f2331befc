"""Bags of other systems, read through a topic mapping."""
