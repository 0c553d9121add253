"""A net that shares events with the trees, as gates over those events and the chances of its table."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from app.calculation.nets.joints import Joint
from app.document.study import Study
from app.formats.open_psa.expressions import build
from app.formats.open_psa.names import Names, define
from app.methods.faulttree.logic import Operator


def as_gates(joint: Joint, study: Study, chances: Sequence[float], nodes: Names) -> list[Element]:
    """With a gate in the place of each event that the net lends."""
    table = joint.table
    names = [nodes[event] for event in table.events]
    names += [nodes.fresh(table.name_of(number)) for number in range(len(chances))]
    # By node: its definition, and the nodes that this names.
    defined: dict[int, tuple[Element, list[int]]] = {
        node: (build("define-basic-event", build("float", value=repr(chance)), name=names[node]), [])
        for node, chance in enumerate(chances, len(table.events))
    }

    def reference(node: int) -> Element:
        return build("event", name=names[node])

    def add_gate(operator: Operator, inputs: Iterable[int]) -> int:
        if len(below := list(inputs)) == 1 and operator != Operator.NOT:
            return below[0]
        names.append(nodes.fresh(joint.net))
        if below:
            definition = build("define-gate", build(operator.value, *map(reference, below)), name=names[-1])
        else:
            constant = build("constant", value=str(operator == Operator.AND).lower())
            definition = build("define-house-event", constant, name=names[-1])
        defined[len(names) - 1] = definition, below
        return len(names) - 1

    missed = joint.misses(
        {event: node for node, event in enumerate(table.events)}, len(table.events), add_gate
    )
    written, pending = [], []
    for key, source in joint.events.items():
        pending.append(node := missed[source.indicator])
        is_miss = table.missed_when[source.indicator] != source.complement
        formula = reference(node) if is_miss else build("not", reference(node))
        written.append(define("gate", nodes[key], study.event[key], formula))
    # Other tools would take a gate that nothing uses for a top event.
    while pending:
        if found := defined.pop(pending.pop(), None):
            written.append(found[0])
            pending += found[1]
    return written
