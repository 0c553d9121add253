"""Missions and operating experience through the API."""
