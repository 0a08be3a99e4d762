"""One question each: typed parameters in, a stream of ever better results out."""
