"""`lvsvc decode`: reading a logic analyser's capture as the chips would read the wire."""
