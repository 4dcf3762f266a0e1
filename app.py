"""The dashboard's entry point: `streamlit run app.py`."""

import gc

from ui.workers.pool import POOL

POOL.warm_up()

from ui.navigation import run_app  # noqa: E402 (slow the first time, so the worker starts before it)

# Streamlit collects garbage after every run, which would otherwise go through all the libraries each time.
if not gc.get_freeze_count():
    gc.freeze()

run_app()
