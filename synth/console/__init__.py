"""Keys, stops, couplers, pistons and MIDI mapping: which pipes should speak."""
