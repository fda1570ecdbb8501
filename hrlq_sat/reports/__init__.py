"""Explanations, comparisons and pages for people."""
