"""One module for each published file layout."""
