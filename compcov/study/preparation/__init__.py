"""The steps that change a table: corrections, recoding, formulas, joins and pivots."""
