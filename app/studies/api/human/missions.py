"""A mission's grid, and adding a story to it. Anything else is changed with the whole mission."""

from pydantic import BaseModel, Field

from app.document.fields import Id
from app.document.human.edits import with_part
from app.document.human.missions import Function, Mode, Story
from app.document.human.story_grid import REQUIREMENTS, cells_of
from app.document.kinds import MISSIONS
from app.platform.web.api import Page, api_router
from app.studies.access import Editing, Viewing
from app.studies.editing import editing, element_in

router = api_router("Missions")


class GridCell(BaseModel):
    function: Function
    mode: Mode
    requirement: str
    prompt: str
    stories: list[str]
    exclusion: str | None = Field(description="Why it has no story.")


@router.get("/studies/{study_id}/mission-grids/{element_id:path}")
def read_mission_grid(opened: Viewing, element_id: Id) -> Page[GridCell]:
    element_in(opened.document, MISSIONS, element_id)
    items = [
        GridCell(
            function=cell.function,
            mode=cell.mode,
            requirement=str(REQUIREMENTS[cell.function]),
            prompt=str(cell.prompt),
            stories=[story.id for story in cell.stories],
            exclusion=cell.exclusion,
        )
        for cell in cells_of(opened.document.mission[element_id])
    ]
    return Page(items=items, next=None)


@router.post(
    "/studies/{study_id}/missions/{element_id:path}/stories",
    status_code=201,
    response_model_exclude_defaults=True,
)
def add_story(opened: Editing, element_id: Id, story: Story) -> Story:
    with editing(opened) as edit:
        mission = edit.current(MISSIONS, element_id)
        edit.replace(mission, with_part(mission, "scenarios", None, story))
    return story
