"""A problem as columns, equations and failures, and a selection of columns as devices."""
