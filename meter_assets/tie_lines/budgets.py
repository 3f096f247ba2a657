"""The stage that breaks each uncertainty down, confirms it by Monte Carlo, and writes the statements."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import Finding, raise_findings
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.tie_lines.kinds import SQL
from meter_assets.tie_lines.settings import MonteCarloSettings, TieLineSettings
from meter_assets.tie_lines.statement import write_statements
from meter_assets.tie_lines.tables import ECP_BUDGETS, ECP_MONTE_CARLO
from meter_assets.warehouse.sql import Connection, insert_records

NOT_CONFIRMED = Rule(
    "tie_line_interval_not_confirmed",
    "Quote the interval in ecp_monte_carlo, or calibrate the instrument whose limits dominate the budget.",
    approvable=False,
)


def draw_up_budgets(db: Connection, month: date, settings: Settings) -> None:
    from meter_assets.tie_lines.lines import correct_lines, screen_readings
    from meter_assets.tie_lines.monte_carlo import simulate_month
    from meter_assets.tie_lines.rows import budget_rows, simulation_rows

    probability, options = settings.of(TieLineSettings).coverage_probability, settings.of(MonteCarloSettings)
    screen_readings(db, month, settings)
    for line in correct_lines(db, month, settings):
        correction, about = line.correction, {"month": month, "line_id": line.line_id}
        budget = correction.budget(probability)
        insert_records(db, ECP_BUDGETS, (about | row for row in budget_rows(correction, budget)))
        simulation = simulate_month(correction, probability, options.trials, options.seed)
        rows = list(simulation_rows(correction, budget, simulation, options.trials, options.tolerance))
        insert_records(db, ECP_MONTE_CARLO, (about | row for row in rows))
        if doubted := [row["quantity"] for row in rows if not row["confirmed"]]:
            message = f"Monte Carlo does not confirm the first-order interval of {', '.join(doubted)}"
            raise_findings(db, month, [Finding(line.line_id, NOT_CONFIRMED.name, "warning", message)])


STAGE = Stage(
    "ecp_uncertainty_budgets",
    "Each certificate's contribution to each tie-line result, a Monte Carlo check, and the statement for both operators.",
    draw_up_budgets,
    outputs=(ECP_BUDGETS, ECP_MONTE_CARLO),
    gate=(
        Audit(
            "results",
            SQL.text("budgets_gate"),
            (
                *between("A budget adds up to its result's uncertainty", "off_uncertainty_mwh", 0, 2e-6),
                *between("A budget's shares add up to 1", "off_shares", 0, 1e-6),
                *between("A contribution is sensitivity times uncertainty", "off_product_mwh", 0, 1e-6),
                *zero("Every result has been simulated", "not_simulated"),
            ),
        ),
    ),
    upstream=(Upstream("ecp_results"),),
    settings=(MonteCarloSettings,),
    rules=(NOT_CONFIRMED,),
    documents=write_statements,
)
