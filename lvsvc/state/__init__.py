"""What outlives the process: the runtime state for a restart, and what is kept across reboots."""
