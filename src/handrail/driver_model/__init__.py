"""Learns how this driver steers, and notices when they have stopped."""
