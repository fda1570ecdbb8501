"""Instances as tables of choices, quotas, rankings and constraints."""
