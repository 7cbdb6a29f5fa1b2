"""What pages do with any entry of the library: list, save, publish and download it."""
