"""From a prepared table and its roles to Groups."""
