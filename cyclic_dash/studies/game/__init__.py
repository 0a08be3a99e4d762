"""Any game, of one population or two."""
