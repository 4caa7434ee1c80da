"""Text to model: case files, expressions, units, pasted matrices and answer sheets."""
