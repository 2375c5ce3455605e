"""The programs that run beside the service: the bridge, player, demo and bring-up tools."""
