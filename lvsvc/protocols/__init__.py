"""The network protocols of show software, one in each file, and the UDP sockets that they use."""
