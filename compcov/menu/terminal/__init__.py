"""Prompts, completion, paging and the toolbar. Nothing here knows any statistics."""
