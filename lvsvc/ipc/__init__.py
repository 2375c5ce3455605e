"""The D-Bus code that the service and its client share."""
