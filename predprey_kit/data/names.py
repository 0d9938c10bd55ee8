"""What a column's name says of its part in a table."""

import re
import unicodedata

from ..systems.inputs import spelt_out

_TIME = re.compile(
    r"(time|date|day|week|month|year|hour|minute|second|generation|step|yr|hr|wk|jour|ann[ée]e"
    r"|semaine|heure|fecha|d[íi]a|año|semana|hora)s?|t|elapsed|doy|datetime|time(stamp|point|step)"
    r"|zeit|datum|tage?|jahre?|wochen?|stunden?|temps|tiempo"
)
_WITH_TIME = {"of", "in", "the", "h", "d", "s", "min", "no", "number", "point", "decimal"}
_WITH_TIME |= {"sample", "sampling", "census", "survey", "study", "julian", "calendar", "count"}
_SPECIES = re.compile(
    r"(species|spp?|taxon|taxa|organism|variable|art|esp[èe]ce|especie)"
    r"( (name|id|code))?"
)
_CLASS = re.compile(r"(life )?stage|sex|(age|size) class")
_LABEL = re.compile(
    r"(rep|repl|replicate|replication|repeat|run|trial|experiment|block|batch|treatment|sample|id"
    r"|flask|jar|tube|bottle|vial|well|dish|plate|tank|cage|culture|microcosm|mesocosm|chemostat"
    r"|site|plot|pond|lake|station|transect|quadrat|trap|location|observer|paper|source|figure|fig"
    r"|table|note|comment|remark|label|index|row|unnamed)( (no|nr|number|name|id|code))?"
    r"|notes|comments|remarks"
)
_COUNT = re.compile(
    r"(mean )?(counts?|n|no|numbers?|abundance|individuals|density|population|value|mean)"
    r"( (per|of) .*)?"
)
_ERROR = re.compile(
    r"(.* )?(se|sem|sd|s e|s d|std|stdev|stderr|err|error|deviation|sigma|weights?)"
)


def bare(name: str) -> str:
    """A name without its case, or its units in brackets."""
    return spelt_out(re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", name)).strip()).casefold()


def spelling(name: str) -> str:
    """The same for "P. aurelia" and "p_aurelia". N and n may be two species."""
    plain = " ".join(re.sub(r"[._]", " ", unicodedata.normalize("NFKC", name)).split())
    return plain.casefold() if len(plain) > 2 else plain


def spaced(name: str) -> str:
    """PreyCount as Prey Count."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", bare(spaced(name)))


def time_words(name: str) -> list[str]:
    """Its words for time. A capital T is as often a temperature."""
    return [w for w in words(name) if _TIME.fullmatch(w) and not (w == "t" and "T" in name)]


def of_time(name: str) -> bool:
    """As "Day", "time_h" and "weeks since hatching" are, and "day length" is not."""
    name = re.split(r"(?i)[ _.](?:since|after|post|from)(?![a-z])", name)[0]
    return bool(time_words(name)) and set(words(name)) <= {*time_words(name), *_WITH_TIME}


def of_species(name: str) -> bool:
    return bool(_SPECIES.fullmatch(" ".join(words(name))))


def of_classes(name: str) -> bool:
    """Of stages or sexes, which may divide a species."""
    return bool(_CLASS.fullmatch(" ".join(words(name))))


def of_labels(name: str) -> bool:
    """Of replicates, places, sources or remarks."""
    return bool(_LABEL.fullmatch(" ".join(words(name))))


def of_counts(name: str) -> bool:
    """Of counts, without saying of what."""
    return bool(_COUNT.fullmatch(" ".join(words(name))))


def of_errors(name: str) -> bool:
    """Of standard errors or weights."""
    return bool(_ERROR.fullmatch(" ".join(words(name))))
