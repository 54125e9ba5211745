"""Which tasks a sensor has, and the model that does each unless another is chosen."""

from bedside_models.spec import Task
from bedside_proto.epoch import Sensor

DEFAULT_MODELS = {Task.APNEA: "rhythm-net", Task.PAUSE: "breath-logistic"}
TASKS = {
    Sensor.ECG: (Task.APNEA,),
    Sensor.RR: (Task.APNEA,),
    Sensor.BCG: (Task.APNEA, Task.PAUSE),
    Sensor.SPO2: (Task.APNEA,),
}
SLEEP_MODEL = "sleep-net"  # runs beside any model of apnea, in the process that scores
# So do these. Where a minute has oxygen, the first that can read it has the last word.
OXYGEN_MODELS = ("oxygen-beats-trees", "oxygen-trees")
