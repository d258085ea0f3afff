"""Bayesian dose-finding designs for phase I and I-II trials."""

from dosefinding.designs.base import Design
from dosefinding.designs.boin import BOIN
from dosefinding.designs.catalogue import load_design, save_design
from dosefinding.designs.crm import CRM, ToxicityLimit
from dosefinding.designs.efftox import EffTox
from dosefinding.designs.three_plus_three import ThreePlusThree
from dosefinding.files.patients import read_patients
from dosefinding.files.scenarios import load_scenario, load_scenarios
from dosefinding.models.efftox import EffToxPrior, Normal
from dosefinding.priors.efftox import Elicited
from dosefinding.priors.skeleton import indifference_skeleton
from dosefinding.rules.contour import Contour
from dosefinding.simulation.comparison import Comparison, compare
from dosefinding.simulation.exact import exact
from dosefinding.simulation.result import Result
from dosefinding.simulation.simulate import simulate, simulate_trial
from dosefinding.simulation.store import load_study
from dosefinding.trial.advice import Advice
from dosefinding.trial.errors import InputError
from dosefinding.trial.scenario import Scenario

__version__ = "0.1.0"

__all__ = [
    "BOIN",
    "CRM",
    "Advice",
    "Comparison",
    "Contour",
    "Design",
    "EffTox",
    "EffToxPrior",
    "Elicited",
    "InputError",
    "Normal",
    "Result",
    "Scenario",
    "ThreePlusThree",
    "ToxicityLimit",
    "compare",
    "exact",
    "indifference_skeleton",
    "load_design",
    "load_scenario",
    "load_scenarios",
    "load_study",
    "read_patients",
    "save_design",
    "simulate",
    "simulate_trial",
]
