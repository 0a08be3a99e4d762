"""What each paper defines, and nothing about how to solve it."""
