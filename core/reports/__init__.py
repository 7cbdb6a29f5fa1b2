"""What is written for people and their spreadsheets: results, comparisons and inputs in words."""
