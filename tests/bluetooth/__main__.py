"""`python -m tests.bluetooth ARGS` is `bedside ARGS`, with a virtual strap and oximeter near."""

from bedside.cli import main
from tests.bluetooth.air import Air
from tests.bluetooth.peripherals import Oximeter, Strap

with Air() as air:
    air.add(Strap(battery=80)).stream()
    air.add(Oximeter(signal_dbm=-72)).stream()
    main()
