"""Verdicts on claims, follow-through, diagnoses and marks."""
