"""What an instrument is: immutable divisions, stops and pipes, and how they are tuned."""
