"""The most buses that a number of PMUs, or a sum of money, can observe."""
