"""The papers' printed results, checked against the other studies."""
