"""What each activity asks of the resources that have units or a stock."""

from typing import NamedTuple

from app.document.fields import suggestion
from app.document.plans.amounts import hourly_use, parse_stock
from app.document.plans.checks import Units, flaw
from app.document.plans.items import Activity, Plan, Resource, Use
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.expressions import Name

DEEPEST_GROUPS = 20


class Claim(NamedTuple):
    resource: Resource
    units: int
    rate: float  # per hour, in the stock's unit


def claims_in(plan: Plan, units: Units) -> dict[str, dict[str, Claim]]:
    """By activity and resource, for those that ask anything. Refuses what a resource cannot give."""
    usual = {}
    for resource in (one for one in plan.resources if one.is_limited):
        try:
            rate = _hourly(resource.rate or 0.0, resource, units)
        except FieldError as error:
            raise flaw(plan, resource, "rate", error.message) from None
        usual[resource.id] = Claim(resource, int(resource.units is not None), rate)
    found = {}
    for activity in plan.activities:
        needed = plan.resources_under(*activity.needs) if usual or activity.uses else []
        claims = {name: usual[name] for name in needed if name in usual}
        for number, use in enumerate(activity.uses):
            try:
                claims[use.resource] = _as_used(_resource(plan, use, needed), use, usual, units)
            except FieldError as error:
                refused = flaw(plan, activity, "uses", error.message)
                raise FieldError(refused.message, *refused.path, number, *error.path) from None
        if asked := {name: claim for name, claim in claims.items() if claim.units or claim.rate}:
            _check_depth(plan, activity)
            found[activity.id] = asked
    return found


def _hourly(rate: float | str, resource: Resource, units: Units) -> float:
    stock = parse_stock(resource.stock or 0.0)
    return hourly_use(rate, units[stock.amount.name] if isinstance(stock.amount, Name) else stock.unit)


def _resource(plan: Plan, use: Use, needed: list[str]) -> Resource:
    if use.resource in needed and isinstance(resource := plan.find(use.resource), Resource):
        return resource
    cause = Message(
        "“{name}” is not among the resources that it needs.{hint}",
        name=use.resource,
        hint=suggestion(use.resource, needed),
    )
    raise FieldError(cause, "resource")


def _as_used(resource: Resource, use: Use, usual: dict[str, Claim], units: Units) -> Claim:
    claim = usual.get(resource.id, Claim(resource, 0, 0))
    if use.units is not None:
        if resource.units is None:
            raise FieldError(Message("“{name}” has no number of units.", name=resource.id), "units")
        if use.units > resource.units:
            cause = Message(
                "It would hold {wanted} units of “{name}”, which has only {count}.",
                wanted=use.units,
                name=resource.id,
                count=resource.units,
            )
            raise FieldError(cause, "units")
        claim = claim._replace(units=use.units)
    if use.rate is not None:
        if resource.stock is None:
            raise FieldError(Message("“{name}” has no stock.", name=resource.id), "rate")
        try:
            claim = claim._replace(rate=_hourly(use.rate, resource, units))
        except FieldError as error:
            raise FieldError(error.message, "rate") from None
    return claim


def _check_depth(plan: Plan, activity: Activity) -> None:
    names = set(activity.needs)
    for _level in range(DEEPEST_GROUPS + 1):
        groups = [group for group in plan.groups if group.id in names]
        if not groups:
            return
        names = {member for group in groups for member in group.members}
    cause = Message("Its groups hold each other more than {limit} levels deep.", limit=DEEPEST_GROUPS)
    raise flaw(plan, activity, "needs", cause)
