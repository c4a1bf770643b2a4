"""Measuring speed, latency and sound quality through the real engine."""
