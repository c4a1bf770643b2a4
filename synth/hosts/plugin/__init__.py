"""Windchest as a VST3 instrument: a shim in the host, and the organ in a process of its own."""
