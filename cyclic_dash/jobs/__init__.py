"""The queue behind the background callbacks, and its store."""
