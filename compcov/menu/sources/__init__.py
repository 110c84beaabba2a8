"""The questions that bring data in: files, the keyboard and the simulator."""
