"""The release's number. The build reads it from here, and so may any layer."""

__version__ = "0.2.0"
