"""Polynomial algorithms: deferred acceptance, flows, Yokoi's test, filling seats."""
