"""The pages of facilitators and participants."""
