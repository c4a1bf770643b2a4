"""What makes one ordinary keyboard a whole organ: a pedal, a solo and a split that follow it."""
