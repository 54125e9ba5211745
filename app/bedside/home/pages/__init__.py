"""The pages that a home adds to the portal: its set-up, and the way in for phones."""

from functools import partial

from bedside.home.disk import disk_problem
from bedside.home.household import Household
from bedside.home.pages import beds, phones, sensors
from bedside_services.portal.extension import Extension


def extension_for(household: Household) -> Extension:
    return Extension(
        routers=(phones.routes, beds.routes, sensors.routes),
        packages=(__name__,),
        operator_menu=(("/setup", "Set-up"),),
        banner="home_banner.html",
        values={
            "household": household,
            "disk_problem": partial(disk_problem, household.folder.state_dir),
        },
    )
