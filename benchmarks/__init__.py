"""Measurements behind the figures in the docs. Run them alone on an idle machine."""

import os

# As on the command line and in the dashboard's workers. NumPy reads this when it is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
