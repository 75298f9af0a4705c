"""The usual operators of an encoding that begins with a list, for the genes that the instance gives it."""

from typing import Any

FEW_TASKS = 40  # up to here, parallel schedules are no better a start


def usual_list_operators(encoding: Any) -> dict[str, Any]:
    """Their names by role. `move_repair` is the repair of single-solution searches."""
    name, layout = encoding.name, encoding.layout
    sampling, mutation = ["either-end" if name == "two-way-list" else "latest-finish"], ["insert"]
    crashing, mending, improving = [], [], {"two-way-list": ["turn"], "delayed-list": []}.get(name, ["justify"])
    paced = getattr(encoding.options, "checkpoints", 0) > 1
    if paced and not (layout.modes or layout.pieces) and layout.lists.size > FEW_TASKS:
        sampling = ["non-delay"]
    if layout.lists.has_cycles:
        sampling, mutation = ["whole-cycles"], [*mutation, "move-cycle"]
    if layout.modes:
        sampling, mutation, mending = [*sampling, "priced-modes"], [*mutation, "mode-change"], ["keep-budgets"]
        improving = improving and ["improve-modes"]
        crashing = ["crash"] * (encoding.objectives == ("makespan",) and not layout.pieces)
    if layout.pieces:
        mutation += ["recut"]
    if layout.delays:
        mutation += ["delay", "reserve"]
    roles = {"sampling": sampling, "crossover": "dense-stretch" if paced else "stretch", "mutation": mutation}
    return roles | {"repair": crashing + mending + improving, "move_repair": mending}
