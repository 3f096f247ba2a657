"""What makes the warehouse easy to query."""
