"""From files, frames, the keyboard or the simulator to Groups."""
