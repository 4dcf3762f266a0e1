"""Cloudplan's algorithms and file readers. Nothing here imports Streamlit or Plotly."""

from engine.core.errors import InputError, NoPlanError
from engine.core.result import Result
from engine.core.version import __version__ as __version__
from engine.user_files import read, read_bill

__all__ = ["InputError", "NoPlanError", "Result", "read", "read_bill"]
