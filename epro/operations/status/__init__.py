"""Whether the installation is working: for administrators, for monitoring, and for health checks."""
