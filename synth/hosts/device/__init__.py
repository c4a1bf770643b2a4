"""Playing on real devices: a sound card, and MIDI ports that come and go."""
