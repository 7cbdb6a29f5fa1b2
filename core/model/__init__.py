"""What is studied: systems, scenarios and their validation."""
