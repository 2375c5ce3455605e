"""The sockets of show software's protocols, and our replies. csrc/net/ parses the packets."""
