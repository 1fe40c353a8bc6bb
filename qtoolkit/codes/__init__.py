"""Classical, stabilizer and CSS codes, and their experiments."""
