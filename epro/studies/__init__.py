"""Studies, their schedules and participants, and who may reach them."""
