"""What the analyses share: their definition, options, tables, wording and figures."""
