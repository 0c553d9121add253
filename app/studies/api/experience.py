"""API."""

from app.platform.api import api_router

router = api_router("Operating experience")
