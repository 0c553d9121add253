"""Pages."""

from app.platform.forms import page_router

router = page_router("/studies/{study_id}/experience")
