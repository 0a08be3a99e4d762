"""What is particular to games: Nash equilibria, best responses, and fixation."""
