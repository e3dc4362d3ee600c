"""Graphs that other libraries hold in memory."""
