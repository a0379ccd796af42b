"""One module for each screen. Its script in `pages/` only calls `show`."""
