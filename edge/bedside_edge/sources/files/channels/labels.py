"""What a channel's label says that it holds."""

import re
import unicodedata

from bedside_proto.epoch import Sensor

_SENSORS = {
    Sensor.ECG: re.compile(
        r"e[ck]g|electrocardio|elektrokardio|экг|心电|心電"
        r"|^(lead |ableitung |derivation |ml ?)?(i|ii|iii)( [mu]?v)?$"
        r"|^((lead|mcl|cm|cc|v) ?\d|av[rlf]|mcl|lead v)( [mu]?v)?$"
    ),
    Sensor.BCG: re.compile(r"bcg|ballisto|piezo|pvdf|\b(mat|mattress|emfit)\b"),
    Sensor.RR: re.compile(
        r"\b(r ?(to ?|2)?r[is]?|ibis?|nni?|ppi?)(ms|\d)?\b|interval|inter ?beat|beat ?to ?beat"
    ),
}
_OXYGEN = re.compile(
    r"\b(s ?[pa] ?[o0] ?2|o2 ?sat|osat\b|sat\b|saturat|saturac|sauerstoff|sattigung|oxygen|oxigen)"
    r"|^o2$|血氧"
)
_HEART_RATE = re.compile(r"\b(hr|pr|bpm|pulse?|pulse ?rate|heart ?rate|herzfrequenz)\b")
_ABOUT_A_SIGNAL = re.compile(
    r"\b(mark|event|annot|stat(us|e)?\b|qual|sqi|error|batt|contact|blocker|label|leads? ?off|rssi"
    r"|stage|imp(ed|\b)|(in)?valid|flag|offline|art[ei]fact|remind|alarm|confidence|index\b|idx\b)"
    r"|impedan"
)
_OTHER_SIGNAL = re.compile(
    r"\b(eeg|eog|emg|ppg|bvp|pleth|resp|rsp|br\b|acc|gyr|magn|temp\b|temperat|flow|airflow|thor"
    r"|abd|chest|snor|posit|abp|art\b|cvp|pap\b|icp\b|(et)?co2|eda\b|gsr|qt|breath|chin\b|leg\b"
    r"|motion|pi\b|perfusion)"
)
_TIME = re.compile(r"time|stamp|zeit|\b(temps|tiempo|tempo|tijd|tid|czas|cas|elapsed)\b|时间")
_NO_NAME = re.compile(
    r"(values?|val|signal|samples?|raw|adc|data|ch|chan|channel|column|analog|voltage|amplitude"
    r"|sensor|input|[mu]?v|a|\d| )*"
)


def words(label: str) -> str:
    """Lower-case words without accents or punctuation: `RR-Interval [µs]` is `rr interval us`."""
    plain = unicodedata.normalize("NFKD", label.casefold()).replace("\u03bc", "u")
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f]", "", plain)))


def stem(label: str) -> str:
    """What `ecg0` and `ecg1` share."""
    return re.sub(r"\d+| ", "", words(label))


def sensor_named(label: str) -> Sensor | None:
    text = words(label)
    if _ABOUT_A_SIGNAL.search(text):
        return None
    if _OTHER_SIGNAL.search(text) and not re.search("e[ck]g|bcg|ppi|ibi", text):
        return None  # a "Thorax piezo" is a belt, but a "Chest ECG" is an ECG
    if _SENSORS[Sensor.RR].search(text):
        return Sensor.RR
    if _HEART_RATE.search(re.sub("pulse ?ox", "", text)):
        return None
    if _OXYGEN.search(text):
        return Sensor.SPO2
    return next((sensor for sensor, pattern in _SENSORS.items() if pattern.search(text)), None)


def names_a_time(label: str) -> bool:
    return bool(_TIME.search(words(label)))


def names_a_heart_rate(label: str) -> bool:
    return sensor_named(label) is None and bool(_HEART_RATE.search(words(label)))


def names_another_signal(label: str) -> bool:
    """Whether it names something measured that is not the heart."""
    named = sensor_named(label)
    return named is Sensor.SPO2 or (named is None and bool(_OTHER_SIGNAL.search(words(label))))


def names_nothing(label: str) -> bool:
    """Whether it would suit any signal, as `value` and `Channel 2` do."""
    return bool(_NO_NAME.fullmatch(words(label)[:40]))


def is_known(label: str) -> bool:
    patterns = (_HEART_RATE, _ABOUT_A_SIGNAL, _OTHER_SIGNAL)
    return sensor_named(label) is not None or any(each.search(words(label)) for each in patterns)
