"""A live organ, with no device and no page: its layers, its commands and its control thread."""
