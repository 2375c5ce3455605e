"""Content and show protocols. All of it is an ordinary client of the service."""
