"""A file in, a description out."""
