"""One CP-SAT search, with the settings that did best at limits of a few seconds."""

from ortools.sat.python import cp_model


def search(model, seconds, workers, seed, starts=()):
    """The solver if it found a solution, and whether that is proved optimal.

    A makespan model passes its `starts`. It gains from branching on the earliest one, and loses by the linear
    relaxation and by probing, which can take all the time before a first solution.
    """
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds, settings.num_workers, settings.random_seed = seconds, workers, seed
    if starts:
        model.add_decision_strategy(starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE)
        settings.subsolvers.append("no_lp")
        settings.cp_model_probing_level = settings.symmetry_level = 0
    status = solver.solve(model)
    return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None, status == cp_model.OPTIMAL
