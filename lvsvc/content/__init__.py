"""Pictures and layouts, and how they become frames. This needs neither client nor service."""
