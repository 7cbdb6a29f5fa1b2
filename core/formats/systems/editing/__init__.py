"""A system's tables as people edit them in the browser. The readers of files check them."""
