"""The words that we recognise in headers and labels. `words.py` is the one table of them."""
