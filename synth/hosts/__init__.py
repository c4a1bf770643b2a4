"""What drives a Synth: a sound card, a file or a web page."""
