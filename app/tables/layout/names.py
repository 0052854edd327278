"""What people call their columns. A name is a hint, which the column's values must bear out."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_NUMBERED = "(?:number|num|no|nr|id|index|idx)?"
# Best first: where a file has both, `run` often counts through all the scenarios.
REPLICATION_NAMES = [
    re.compile(f"(?:id)?{stem}{_NUMBERED}")
    for stem in (
        "repli[ck]a(?:tions?|cion|cao|si)", "replica(?:tes?|s)?",
        "(?:repeti(?:tions?|cion|cao)|wiederholung)", "rep[ls]?",
        "(?:this)?(?:sim(?:ulation)?)?run", "(?:(?:durch)?lauf|corrida|прогон|重复)", "trial",
        "iteration", "sim(?:ulation)?", "(?:random)?seed",
    )
]  # fmt: skip
SEED_NAME = re.compile(
    f"(?:random|rng|rand|run|rep)?(?:number)?seed{_NUMBERED}"
    "|semilla|semente|graine|startwert|σποροσ|сид|(?:随机)?种子"
)
SCENARIO_NAME = re.compile(
    "(?:e?s[cz]enario|cenario|alternative|config(?:uration)?|design)(?:number|name|id)?"
    "|instancename"
)
FACTOR_NAME = re.compile(
    ".*(?:policy|strategy|algorithm|discipline|variant|experiment|treatment)(?:name|id)?"
)
SETTING_NAME = re.compile(
    "rho|lambda|lam|mu|alpha|beta|load|frequency|(?:n|num|numberof).+s"
    "|.*(?:rate|prob(?:ability)?|density|threshold|capacity|servers|staff|size)"
)
_RIVAL_NAME = re.compile(
    "(?:e?s[cz]enario|alt(?:ernative)?|config(?:uration)?|design|policy|option|strategy|system"
    r"|plan|layout|variant)(?:\d+|[a-z])|base(?:line|case)?|current|existing|proposed|asis|tobe"
)

METRIC_NAME = re.compile(
    "(?:metric|measure|variable|stat(?:istic)?|response|kpi|output|dataitem|indicator)(?:name)?"
    "|resulttype"
)
UNIT_NAME = re.compile("(?P<of>.*?)(?:units?|einheit|unidade?|unite|uom)")
OUTCOME_NAME = re.compile(".*(?:outcome|result)")

STEP_NAME = re.compile("(?:time)?steps?|ticks?|schritt|paso|generation|epoch")
TIME_NAME = re.compile(
    "t|ts|now|zeit|tiempo|temps|tempo|waktu|timestamp|datetime|clock"
    "|(?:this)?(?:sim(?:ulation)?|event|model|current)time.{0,3}"
    "|time(?:s|secs?|seconds|mins?|minutes|h|hours|days)?"
)
PERIOD_NAME = re.compile(
    f"(?:endof|sim(?:ulation)?|current)?(?:minute|hour|day|week|month|year|period|date){_NUMBERED}"
)
MOMENT_NAME = re.compile(
    ".*(?:arriv|start|beg[iau]n|finish|depart|exit|enter|entry|join|leave|left|creat|complet"
    "|ankunft|llegada|chegada|datang).*|(?:.*(?:service|serv|time|queue))?end(?:ed|time|at)?"
)
DURATION_NAME = re.compile(
    "(?!.*(?:start|beg[iau]n|end(?:ed|s|time)?$))"
    ".*(?:wait|delay|duration|length|inter.?arr|between|timein|insystem|sojourn|total|cumul).*"
)

TALLY_NAME = re.compile("(?:num|n(?=arr|dep|comp)).*|.*(?:arrivals|departures|completions|count)")

ENTITY_NAME = re.compile(
    "(?:id)?(?:customer|cust|client|cliente|kunde|patient|entity|job|part|order|call|packet|case"
    f"|agent|person|passenger|vehicle|car|truck|ticket|request|item|user|task){_NUMBERED}"
    "|caseconceptname|name|id|thisobj"
)
ROW_NAME = re.compile(
    rf"column\d+|unnamed\d*|i|idx|index|no|nr|(?:obs(?:ervation)?|row){_NUMBERED}|"
)
UNNAMED = re.compile(r"column\d+|unnamed\d*")
SERVER_NAME = re.compile(
    f"(?:resource|machine|component|station|server|lane|counter|teller|booth)(?:name|{_NUMBERED})"
)
PLACE_NAME = re.compile("destination|origin|location|zone|zip(?:code)?|postcode")
EVENT_NAMES = [
    re.compile(pattern)
    for pattern in (
        "event|evento|ereignis",
        "event(?:name|type|kind)",
        "activity(?:name)?|conceptname|action|(?:new)?state",
    )
]
GROUP_NAME = re.compile(
    ".*(?:type|class|category|priority|pathway|kind|acuity)|group|node|session|shift"
)
FREQUENCY_NAME = re.compile(
    "(?:observed|abs(?:olute)?)?(?:freq(?:uency|uence|uencia|s)?|frecuencia|frekuensi|haufigkeit)"
    "(?:observed|absoluta|f|fi|oi)?|occurr?ences|effectifs?"
)
COUNT_NAME = re.compile("counts?|n|f|fi|observed|anzahl|(?:number|no)of(?:days|times|observations)")
CENSORED_NAME = re.compile("(?:is|right)?(?:cens(?:or(?:ed|ing)?)?|suspended|zensiert)(?:flag)?")
SIMIO_CONTROL, SIMIO_RESPONSE = "_ExperimentControl", "_ExperimentResponse"

# BehaviorSearch stars its parameters; Optuna, Ray and nested JSON put theirs under a common name.
MARKED_SETTING = re.compile(
    r"(?:param(?:eter)?s?[._/]|(?:config(?:uration)?|settings?|inputs?|args)[./]).+|.*[^*]\*",
    re.IGNORECASE,
)
CENTRE = re.compile("mean|avg|average|median")
_STATISTIC = re.compile(
    f"{CENTRE.pattern}|sd|std|stdd?ev|var|variance|sem?|stderr|ci|halfwidth|hw|lower|upper"
    r"|min|max|minimum|maximum|percentile|quantile|iqr|(?:ci|p|q)\d\d"
)

_ID_WORD = re.compile(r"(?i:^id[\W_]|(?:^|[\W_])(?:id|no|nr)\W?$)|[a-z](?:ID|Id|No|Nr)$")


def letters(name: str) -> str:
    """In lower case, without accents, spaces or signs."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))


def is_called(name: str, *patterns: re.Pattern[str]) -> bool:
    text = letters(name)
    return any(pattern.fullmatch(text) for pattern in patterns)


def is_replication_name(name: str) -> bool:
    return is_called(name, *REPLICATION_NAMES)


def run_columns(names: Iterable[str]) -> list[str]:
    """Rep 1, Rep 2, …"""
    return [n for n in names if re.search(r"\d", n) and is_replication_name(re.sub(r"\d", "", n))]


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+\d*", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def statistics_in(name: str) -> list[str]:
    """The words of a name such as `wait_ci95` or `meanWait` that name a statistic."""
    return list(filter(_STATISTIC.fullmatch, _words(name)))


def has_a_period(name: str) -> bool:
    """Such as `day-mean`, from a program that averaged every column."""
    return is_called("".join(w for w in _words(name) if not CENTRE.fullmatch(w)), PERIOD_NAME)


def is_id_name(name: str) -> bool:
    return bool(_ID_WORD.search(name))


def name_rivals(names: Sequence[str]) -> bool:
    """Policy A and Policy B; or Current and Proposed."""
    return len(names) > 1 and sum(is_called(name, _RIVAL_NAME) for name in names) >= len(names) / 2


def are_numbered_alike(names: Sequence[str]) -> bool:
    """Stage 1, Stage 2 and Stage 3; or 4 nurses, 5 nurses and 6 nurses."""
    stems = {re.sub(r"\d+(?:\.\d+)?", "#", name) for name in names}
    return len(names) > 2 and len(stems) == 1 and not is_called(names[0], UNNAMED)
