"""Windchest, a virtual pipe organ."""
