"""What is wired to what: plain data, checked against the datasheets. Touches no device."""
