"""What a table means: its preparation, its columns' roles, and the route to Groups."""
