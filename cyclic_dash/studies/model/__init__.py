"""Any model that a user types or opens, through the general solvers."""
