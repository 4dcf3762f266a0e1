"""The types that the Portfolio page's parts take."""

from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.options import PortfolioOptions
from ui.page import View
from ui.state.request import Request

PortfolioRequest = Request[PortfolioOptions]
PortfolioView = View[PortfolioOptions, PortfolioAnswer]
