"""The ways to solve, and the driver that audits what they return."""
