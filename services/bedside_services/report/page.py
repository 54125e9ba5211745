"""The report as HTML: a page of its own, or the body of one of the portal's."""

from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from bedside_models.night.grade import SEVERITY_LIMITS, Severity, much_unreadable, severity_of
from bedside_models.night.result import Night
from bedside_models.tasks import OXYGEN_MODELS
from bedside_services.report import charts, words
from bedside_services.report.figures import breakdown, figures_of
from bedside_services.report.formats import NOTICE
from bedside_services.report.stretch import STRETCH_MIN, calmest_stretch, worst_stretch

_PACKAGE = "bedside_services.report"


@cache
def templates(*packages: str) -> Environment:
    """The report's templates and those of `packages`. All that they print is escaped."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, _PACKAGE)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(
        words=words,
        notice=NOTICE,
        severities=list(Severity),
        severity_limits=SEVERITY_LIMITS,
        severity_of=severity_of,
        gauge_at=charts.gauge_at,
    )
    return environment


@cache
def style_sheet() -> str:
    folder = files(_PACKAGE) / "templates"
    return "".join((folder / name).read_text("utf-8") for name in ("theme.css", "report.css"))


def report_body(night: Night) -> Markup:
    worst = worst_stretch(night)
    calmest = calmest_stretch(night) if worst and worst.apnea_minutes else None
    stretches = [stretch for stretch in (worst, calmest) if stretch]
    has_course = night.scored_minutes or night.pauses or len(night.minutes) > STRETCH_MIN
    body = templates().get_template("report.html")
    return Markup(
        body.render(
            night=night,
            total=figures_of(night.minutes),
            unreadable_min=much_unreadable(night.minutes),
            by_oxygen=night.model in OXYGEN_MODELS,
            breakdown=breakdown(night),
            timeline=charts.timeline_chart(night, worst) if has_course else None,
            alerts=charts.pinned_alerts(night),
            close_ups=charts.close_up_charts(night, stretches) if stretches else [],
        )
    )


def to_html(night: Night) -> str:
    """A page that needs no other file and no network."""
    page = templates().get_template("standalone.html")
    return page.render(night=night, body=report_body(night), style=Markup(style_sheet()))
