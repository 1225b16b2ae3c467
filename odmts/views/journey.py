"""One rider's journey as a small picture in HTML, which says what a shuttle, a hub and a line are."""

from odmts.modes import Mode
from odmts.views.theme import INK, PAPER

_LEGS = (
    (Mode.PICKUP, "On-demand shuttle", "A shared van comes when the rider asks, and drives to a hub."),
    (Mode.BUS, "Bus line", "Buses run from hub to hub at a steady frequency."),
    (Mode.DROPOFF, "On-demand shuttle", "Another van drives from the last hub to the rider's stop."),
)
_HUBS = "A <strong>hub</strong> is a stop where riders change vehicles. Short trips go by shuttle all the way."
_PLACE = "flex:none;padding:0 0.6em;border-radius:1em;font-weight:600;white-space:nowrap"
_END = f'<span style="{_PLACE};border:2px solid transparent;background:#8B95A133">{{}}</span>'
_HUB = f'<span style="{_PLACE};border:2px solid {INK};background:{PAPER};color:{INK}">Hub</span>'


def journey_html() -> str:
    strokes = ((mode, "7px solid" if mode is Mode.BUS else "4px dotted") for mode, _, _ in _LEGS)
    ways = [f'<span style="flex:1;border-top:{stroke} {mode.facts.colour}"></span>' for mode, stroke in strokes]
    path = _END.format("Start") + _HUB.join(ways) + _END.format("End")
    texts = "".join(f'<div style="flex:1"><strong>{title}</strong><br>{text}</div>' for _, title, text in _LEGS)
    return (
        '<div style="font-size:0.875rem;line-height:1.35;text-align:center">'
        f'<div style="display:flex;align-items:center;gap:3px" aria-hidden="true">{path}</div>'
        f'<div style="display:flex;gap:1em;margin:0.3em 3% 0.4em">{texts}</div>{_HUBS}</div>'
    )
