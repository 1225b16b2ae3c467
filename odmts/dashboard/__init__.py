"""What the pages share. A page that shows the current design starts like this:

    page_header("Map")                     # frame: the title, the scenario and its synthetic label
    scenario, result = require_result()    # status: or else progress or an empty state, and the page ends here

| Module | For |
|---|---|
| `workspace` | the visitor's current scenario, settings and result, and the server's one `job_queue()` |
| `library` | the examples and the visitor's own scenarios |
| `saved_runs`, `saving` | saved runs and their links; the widgets for them |
| `visitor` | `visitor_id()`, which is also the queue's watcher, and the visitor's folder |
| `deployment` | `is_view_only()`: offer nothing that solves, uploads or saves |
| `controls` | an input from a `Spec`, and controls that start on what the visitor last chose |
| `guard` | `with guard():` shows an error in place, and the rest of the page goes on |
| `maps` | `map_view(...)` and `show_map(...)`, for the layers of `odmts.views.maps` |
| `widgets` | the answer sentence, figure cards, tables, a CSV download |

Pass users' text and every sentence with a `$` through `odmts.views.text.markdown_text`.
"""
