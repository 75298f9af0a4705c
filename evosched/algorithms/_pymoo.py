"""More of pymoo's algorithms: five for fronts, and two that vary real numbers."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from evosched.algorithms._base import Algorithm, Repairs, Samplings
from evosched.algorithms._genetic import MANY, Breeding, Selecting, run_pymoo
from evosched.encodings import Encoding, encodings_of
from evosched.model import InputError, Instance, Share
from evosched.problems import SchedulingProblem


class PymooSPEA2(Selecting):
    """pymoo's SPEA2: survival by strength and by distance to the nearest neighbours."""

    name = "pymoo.spea2"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival

        # The default survival is one object for all searches, and would carry its scale from one to the next.
        survival = SPEA2Survival(normalize=True)
        with np.errstate(divide="ignore", invalid="ignore"):  # it scales by a front's extent, which may be 0
            run_pymoo(SPEA2(self.population, survival=survival, **self._pymoo_operators(problem)), problem, seed)


class PymooSMSEMOA(Selecting):
    """pymoo's SMS-EMOA: those that add the least hypervolume go first."""

    name = "pymoo.sms-emoa"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.sms import SMSEMOA

        run_pymoo(SMSEMOA(self.population, **self._pymoo_operators(problem)), problem, seed)


class PymooAGEMOEA(Selecting):
    """pymoo's AGE-MOEA: survival by distances that follow the front's estimated shape."""

    name = "pymoo.age-moea"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.age import AGEMOEA

        with np.errstate(all="ignore"):
            run_pymoo(AGEMOEA(self.population, **self._pymoo_operators(problem)), problem, seed)


class PymooNSGA3(Selecting):
    """pymoo's NSGA-III, with as many evenly spread directions as the population can hold."""

    name = "pymoo.nsga3"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.nsga3 import NSGA3
        from pymoo.operators.selection.tournament import TournamentSelection

        from evosched.algorithms._pymoo_fixes import reference_directions, seeded_tournament

        directions = reference_directions(problem.n_obj, self.population)
        operators = {"selection": TournamentSelection(seeded_tournament)} | self._pymoo_operators(problem)
        with np.errstate(all="ignore"):
            run_pymoo(NSGA3(directions, max(self.population, len(directions)), **operators), problem, seed)


class PymooMOEAD(Breeding):
    """pymoo's MOEA/D, with a member for each evenly spread direction. It scales objectives and takes constraints."""

    name = "pymoo.moead"
    objective_counts = MANY

    neighbours: Annotated[int, Field(ge=2, description="The nearest members, for mating and replacement.")] = 10

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.moead import MOEAD
        from pymoo.decomposition.tchebicheff import Tchebicheff

        from evosched.algorithms._pymoo_fixes import reference_directions, taking_constraints

        directions, operators = reference_directions(problem.n_obj, self.population), self._pymoo_operators(problem)
        operators["crossover"].n_offsprings = 1  # it would repair a second child and drop it
        moead = taking_constraints(MOEAD)(directions, self.neighbours, Tchebicheff(), **operators)
        moead.scales = True
        run_pymoo(moead, problem, seed)


class Keyed(Algorithm):
    """Where no encoding is named, these take the problem's random keys, if it has any."""

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        chosen = self
        if "encoding" not in self.model_fields_set and self._varies_keys():
            keyed = (name for name, one in encodings_of(instance.problem).items() if "random-key" in one.traits)
            chosen = self.model_copy(update={"encoding": next(keyed, None)})
        return Algorithm.problem(chosen, instance, objectives, workers)

    def _varies_keys(self) -> bool:
        return True


class _OnKeys(Keyed):
    """These bring their own crossover and mutation."""

    encoding: Annotated[
        str | SkipJsonSchema[type[Encoding]], Field(description="Unset: the problem's keys, or else its usual one.")
    ] = "random-key"
    population: Annotated[int, Field(ge=4, le=1_000_000, description="Genomes in the population.")] = 50
    sampling: Samplings = None
    repair: Repairs = None

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from evosched.algorithms._keys import KeySampling, OnKeys

        keys = OnKeys(self.toolkit(problem), np.random.default_rng([seed, 1]), writes_back=True)
        run_pymoo(self._built(KeySampling()), problem, seed, keys)

    def _built(self, sampling: Any) -> Any:
        raise NotImplementedError


class PymooBRKGA(_OnKeys):
    """pymoo's biased random-key GA: each child has one elite parent, and some genomes are drawn anew."""

    name = "pymoo.brkga"
    elite_share: Annotated[Share, Field(description="The share of the population that is kept.")] = 0.2
    mutant_share: Annotated[Share, Field(description="The share that is drawn anew in each generation.")] = 0.1
    bias: Annotated[Share, Field(description="The chance of the elite parent's key.")] = 0.7

    def model_post_init(self, context: Any) -> None:
        if self._sizes()["n_offsprings"] < 1:
            raise InputError("elites and mutants leave no room for children", ("elite_share",))

    def _built(self, sampling: Any) -> Any:
        from pymoo.algorithms.soo.nonconvex.brkga import BRKGA

        return BRKGA(bias=self.bias, sampling=sampling, **self._sizes())

    def _sizes(self) -> dict[str, int]:
        elites, mutants = (max(1, round(share * self.population)) for share in (self.elite_share, self.mutant_share))
        return {"n_elites": elites, "n_mutants": mutants, "n_offsprings": self.population - elites - mutants}


class PymooDE(_OnKeys):
    """pymoo's differential evolution, with one difference and binomial crossover."""

    name = "pymoo.de"
    base: Annotated[Literal["rand", "best"], Field(description="The genome that a difference is added to.")] = "rand"
    weight: Annotated[float, Field(gt=0, le=2, description="The factor F on the difference.")] = 0.5
    crossover_rate: Annotated[Share, Field(description="The chance CR of the donor's key.")] = 0.3

    def _built(self, sampling: Any) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        settings = {"variant": f"DE/{self.base}/1/bin", "F": self.weight, "CR": self.crossover_rate}
        return DE(self.population, sampling=sampling, **settings)
