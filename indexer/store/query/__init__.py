"""From the filters of a query to SQL, and from its rows to tracks."""
