"""Which derived results become public functions, with their domains and descriptions."""
