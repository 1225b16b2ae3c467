"""The design for a projector: large type, no controls, and a playback of the period."""

from odmts.dashboard.frame import ensure_frame, page_header
from odmts.dashboard.presenting import show_presentation
from odmts.dashboard.state.workspace import workspace
from odmts.dashboard.widgets.status import require_result

ensure_frame()
if workspace().shown is None:
    page_header("Present")
show_presentation(require_result())
