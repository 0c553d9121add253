"""The study as typed data: schema, validation and editing."""
