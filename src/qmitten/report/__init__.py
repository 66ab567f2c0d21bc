"""Pictures of results."""

from qmitten.report._error_rates import plot_error_rates, report_design

__all__ = ["plot_error_rates", "report_design"]
