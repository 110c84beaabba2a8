"""The questions that prepare the table and give its columns their roles."""
