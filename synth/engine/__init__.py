"""The compiled audio path. It knows pipes and frames, but no file format and no MIDI."""
