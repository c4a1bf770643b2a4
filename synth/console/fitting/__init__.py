"""Carrying a registration from one organ to another, as a visiting organist does."""
