"""Ways to start a draft from what a unit already has."""
