"""One plan for someone who decides, in none of the optimiser's words."""
