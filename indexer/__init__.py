"""songform: index a music library by the structure of its tracks."""
