"""Compiled code. Only an estimate or a target loads it, so other solves never wait for it."""
