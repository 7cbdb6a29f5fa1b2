"""From yearly records to estimates."""
