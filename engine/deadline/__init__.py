"""A job with a deadline: when to run on spot, when to wait, and when to pay on demand."""

from engine.deadline.availability import Availability, SpotModel
from engine.deadline.methods import solve
from engine.deadline.policy import Policy
from engine.deadline.problem import DeadlineJob, Problem
from engine.deadline.running import Runs, replay

__all__ = ["Availability", "DeadlineJob", "Policy", "Problem", "Runs", "SpotModel", "replay", "solve"]
