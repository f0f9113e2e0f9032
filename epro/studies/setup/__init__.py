"""The actions that set a study up, and change it once it is running."""
