"""The replicator–mutator equations of any game, and a population that plays it."""
