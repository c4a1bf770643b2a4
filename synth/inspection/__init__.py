"""Examining samples, for people who make sample sets."""
