"""The search for matchings under rules, which no flow can hold."""
