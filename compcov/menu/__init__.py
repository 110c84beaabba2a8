"""The interactive program: the flowchart, its state, its prompts and its journal."""
