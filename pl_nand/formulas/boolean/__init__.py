"""Boolean formulas: their text, their files and their normal form."""
