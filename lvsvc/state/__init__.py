"""What outlives the process: runtime state for a restart, and persistent state for a reboot."""
