"""The master equation and other Markov chains, solved by linear algebra."""
