"""The dashboard's navigation. Serve it with `odmts dashboard` or `streamlit run app.py`."""

import streamlit as st

from odmts.dashboard.shell import set_up_page, show_page
from odmts.dashboard.state.deployment import is_view_only

SECTIONS = {
    "Start here": [
        ("design", "Design", "route", "Set the parameters, run, and read the headline figures."),
        ("map", "Map", "map", "The bus lines, hubs and shuttle routes."),
        ("capacity", "Fleet and cost", "airport_shuttle", "What larger shuttles save."),
    ],
    "Look closer": [
        ("operations", "Operations", "schedule", "The budget, a smaller fleet, schedules and single trips."),
        ("today", "Today's network", "directions_bus", "The design against the service that runs now."),
    ],
    "Explore": [
        ("what_if", "What if", "alt_route", "Move hubs, and force or ban lines."),
        ("compare", "Compare", "compare_arrows", "Saved runs side by side."),
        ("studies", "Studies", "science", "Sensitivity, robustness and a whole day."),
        ("data", "Data", "upload_file", "Bring your own city."),
    ],
    "Show others": [
        ("share", "Share", "share", "A link, a report and downloads."),
        ("present", "Present", "co_present", "Large type and a playback, for a projector."),
    ],
}
EDITING_PAGES = {"what_if", "studies", "data"}

set_up_page()
hidden = EDITING_PAGES if is_view_only() else set()
navigation = {
    section: [
        st.Page(f"pages/{name}.py", title=title, icon=f":material/{icon}:", help=purpose)
        for name, title, icon, purpose in pages
        if name not in hidden
    ]
    for section, pages in SECTIONS.items()
}
show_page(st.navigation(navigation, expanded=True))
