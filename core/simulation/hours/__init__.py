"""The hours of one state: posing, screening and solving them."""
