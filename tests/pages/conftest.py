import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.browser import ROOT
from ui.addresses import path_of, query_of


@pytest.fixture
def open_page():
    """Runs the dashboard without a browser, and returns it on a command's page."""

    def run(command):
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
        app.switch_page(f"pages/{path_of(command)}.py")
        app.query_params.update(query_of(command))
        return app.run()

    return run
