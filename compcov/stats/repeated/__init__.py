"""The same subjects on several occasions."""
