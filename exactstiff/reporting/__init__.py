"""Formatting of what the analysis and the checker return. Nothing is decided here."""
