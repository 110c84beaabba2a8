"""What a column's name says of it, in the languages that our users write."""

import re

from compcov.names import fold

_NUMBERED = r"(?:[ _.#-]{0,2}(?:id|no|nr|n°|nº|num|number|numero|code|name)\.?)?"
_IDENTIFIER = re.compile(
    r"(?:.*[ _.-])?(?:id|ident\w*|no|n°|nº|nr|num|numero|index|obs|row|ligne|rownames?|case|subject"
    r"|sujet|patient|individu\w*|specimen|record|dossier|code|name|nom|child|unnamed: 0|#)"
    r"(?:[ _.-]?(?:id|no|nr|num|number|numero))?|(?:id|n°|no)[ _.-].*"
)
# These may as well head a count, or the names of species.
_ORGANISMS = (
    r"cow|vache|vaca|kuh|calf|pig|sow|sheep|ewe|goat|horse|dog|rabbit|bird|fish|poisson|plant|plante"
    r"|planta|pianta|pflanze|tree|arbre|arbol|albero|baum|vine|pot|hive"
)
# Narrower: a "plaque index" or a "leaf no" may repeat its values and still be a measurement.
_SUBJECT = re.compile(
    r"(?:(?:id|no|n°|nº|nr|num|numero|code)\.?[ _.-]*(?:d[eu]l? )?)?"
    r"(?:subject|subj|sujet|sujeto|soggetto|sujeito|proband|patient|patiente|paciente|paziente"
    r"|participant|participante|person|individu\w*|specimen|case|dossier|child|enfant|animal|mouse"
    r"|rat|radiograph|ceph|cephalogram|skull|cage|litter|portee|family|famille|familia|famiglia"
    r"|familie|plot|parcelle|parcela|pen|tank|nest|cluster"
    r"|dam|sire|mother|mere|madre|mutter|mae|wurf|camada|ninhada|nidiata|brood|herd|flock|colony"
    r"|volunteer|volontaire|voluntario|chart|record|donor|"
    + _ORGANISMS
    + ")"
    + _NUMBERED
    + r"|(?:.*[ _.-])?(?:id|ident|identifier|identifiant)|id[ _.-].*|pid|mrn"
)
# Of those names, these may as well head a length or a count.
_MEASURABLE = re.compile(
    r"skull|litter|portee|famil\w*|famiglia|plot|parcel\w*|nest|cluster|wurf|brood"
    r"|herd|flock|colony|" + _ORGANISMS
)
_AGE = re.compile(
    r"(?:(?:chronological|patient|initial|baseline)[ _.-])?(?:age|edad|eta|idade|(?:lebens)?alter)"
    r"(?:[ _.-](?:at |au |a l.|al |bei )?(?:baseline|start|entry|inclusion|debut|inicio|beginn))?"
    r"(?:[ _.-]*[(\[]?(?:in |en )?(?:y|yrs?|years?|months?|mo|ans?|annees|mois|anos|anni|jahre|days"
    r"|weeks)[)\]]?)?"
)
_SEX = re.compile(r"sex|sexe|sexo|sesso|gender|genre|genero|geschlecht")
_GROUP = re.compile(
    r"(?:.*[ _.-])?(?:group|groupe|grupo|gruppo|gruppe|treatment|traitement|tratamiento|trt|class"
    r"|classe|clase|klasse|species|diagnosis|diet|genotype|variety|variete|cultivar"
    r"|behandlung|trattamento|tratamento)|arm|bras|(?:dose|dosis|dosage)(?: ?[(\[].*[)\]])?"
)
_DATE = re.compile(
    r"(?:.*[ _.-])?(?:date|dob|birth.?(?:date|day|year)|timestamp)(?:[ _.-].*)?"
    r"|(?:year of |annee de )?(?:birth|naissance)"
)
_BLOCK = re.compile(
    r"(?:block|bloc|bloque|blocco|bloco|pair|paire|paar|par|pareja|coppia|twins?|twin.?pair"
    r"|match(?:ed)?(?:.?(?:set|pair))?|stratum|row|column|col|colonne)" + _NUMBERED
)
# These may be blocks, or only count the individuals of each group.
_REPLICATE = re.compile(
    r"(?:rep|repl|replicate|replication|repetition|repeticion|repeticao|ripetizione|wiederholung"
    r"|wdh)" + _NUMBERED
)
_SEQUENCE = re.compile(r"seq|sequence|secuencia|sequenza|sequenz|sequencia|order|ordre|orden")
_UNIT = re.compile(r"(?:.*[ _.-])?(?:units?|unite|unidad|unidade|unita|einheit)(?:[ _.-].*)?")


def names_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(fold(name)))


def names_subject(name: str) -> bool:
    """Also a cluster, such as a cage or a plot."""
    return bool(_SUBJECT.fullmatch(fold(name)))


def names_age(name: str) -> bool:
    """`Age` and `âge (ans)`, but not `age8`, which is a measurement made at that age."""
    return bool(_AGE.fullmatch(fold(name)))


def names_sex(name: str) -> bool:
    return bool(_SEX.fullmatch(fold(name)))


def names_group(name: str) -> bool:
    return bool(_GROUP.fullmatch(fold(name)))


def names_date(name: str) -> bool:
    return bool(_DATE.fullmatch(fold(name)))


def names_measurable(name: str) -> bool:
    """A subject's name that may as well head a length or a count."""
    return bool(_MEASURABLE.fullmatch(fold(name)))


def names_block(name: str) -> bool:
    """Or a matched pair: like individuals, one or more in each group."""
    return bool(_BLOCK.fullmatch(fold(name)))


def names_replicate(name: str) -> bool:
    return bool(_REPLICATE.fullmatch(fold(name)))


def names_organism(name: str) -> bool:
    return bool(re.fullmatch(_ORGANISMS, fold(name)))


def names_sequence(name: str) -> bool:
    """The order of the treatments in a crossover trial."""
    return bool(_SEQUENCE.fullmatch(fold(name)))


def names_unit(name: str) -> bool:
    return bool(_UNIT.fullmatch(fold(name)))
