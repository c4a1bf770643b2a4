"""What builds Windchest's installers, all on Linux. It is not part of the wheel."""
