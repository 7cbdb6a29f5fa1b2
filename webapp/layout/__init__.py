"""What every page is made of: its frame, theme, widgets and links."""
