"""Measurements. docs/performance.md and docs/verdicts.md hold the current figures."""
