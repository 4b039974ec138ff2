"""Maps on a page, and the scripts that paint and link them."""
