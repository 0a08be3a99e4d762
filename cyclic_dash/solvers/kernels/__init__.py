"""What compiled code stands on: the compiler, its threads and its random numbers."""
