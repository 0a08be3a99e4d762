"""Models as data, the papers' among them, and nothing about how to solve them."""
