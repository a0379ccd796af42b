"""The default method. Start with `row_generation`, which holds the loop."""
