"""What happens to every request, whichever page, download or API route it is for."""
