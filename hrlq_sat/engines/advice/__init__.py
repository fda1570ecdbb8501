"""The search for the changes of quotas that help most. docs/advice.md has the method."""
