"""One module for each node of the flowchart."""
