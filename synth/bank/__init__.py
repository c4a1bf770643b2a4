"""Descriptions made playable: decoding, analysis and the cache."""
