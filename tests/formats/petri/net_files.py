"""Small PNML and PNPRO files."""

from app.formats.models import read_model

PT_NET = "http://www.pnml.org/version-2009/grammar/ptnet"


def labels(**values):
    return "".join(f"<{tag}><text>{value}</text></{tag}>" for tag, value in values.items())


def node(tag, node_id, inner="", **values):
    return f'<{tag} id="{node_id}">{inner}{labels(**values)}</{tag}>'


def arc(source, target, kind=None, **values):
    typed = f'<type value="{kind}"/>' if kind else ""
    return f'<arc id="{source} {target}" source="{source}" target="{target}">{typed}{labels(**values)}</arc>'


def pnml(*parts, kind=PT_NET):
    return f'<pnml>\n<net id="n" type="{kind}">\n{"".join(parts)}</net></pnml>'.encode()


def pnpro(nodes, edges=""):
    return f'<project><gspn name="n"><nodes>\n{nodes}</nodes><edges>{edges}</edges></gspn></project>'.encode()


def net_in(content, **settings):
    (net,) = read_model([("net.xml", content)], settings).nets
    return net


PUMPS = pnpro(
    """<template name="K" type="INTEGER" last-binding="3"/><constant name="rate" value="0.5"/>
    <place name="up" marking="K"/><place name="down"/><transition name="fail" type="EXP" delay="rate"/>""",
    '<arc tail="up" head="fail" kind="INPUT"/><arc tail="fail" head="down" kind="OUTPUT"/>',
)
