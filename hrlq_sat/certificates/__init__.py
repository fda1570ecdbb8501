"""Evidence for an answer, and the checker that trusts no engine."""
