"""What a plan must do. Each requirement turns a candidate into the rows that it misses."""
