"""Studies that end in JSON, and the pages drawn from that JSON alone."""
