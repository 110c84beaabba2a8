"""The one table of the words that we recognise in headers and labels, by concept and language.

To teach compcov a word, add it to its concept here. Spaces part the words. Letter case and accents
do not count. `*` stands for any ending, and `_` for a space, a dash, a full stop or nothing. A word
that several languages share is listed once.

`ambiguous` words have other meanings too. They count as a whole label or where the values bear
them out, and are not looked for inside a longer text.
"""

from compcov.vocabulary.concept import Concept

# ---- Whose row it is ----

# After a subject or a block, as in "Patient no", or before a subject.
NUMBER = Concept(en="id no nr num number code name", fr="n° numéro")
# These head a column that names or counts the rows, perhaps after other words.
IDENTIFIER = Concept(
    en="id ident* no nr num index obs row rowname rownames case subject patient individu* "
    "specimen record code name child #",
    fr="n° numéro ligne sujet dossier nom",
    pandas="unnamed:_0",
)
SUBJECT_CODE = Concept(en="id ident identifier", fr="identifiant")
PATIENT_CODE = Concept(en="pid mrn")
# With only two values, such a column tells the cases from the controls.
PATIENT = Concept(en="case patient", fr="patiente", es="paciente", it="paziente")
SUBJECT = Concept(
    en="subject subj participant person individu* specimen child volunteer donor animal "
    "mouse rat chart record radiograph ceph cephalogram",
    fr="sujet enfant volontaire dossier",
    es="sujeto participante voluntario",
    pt="sujeito",
    it="soggetto",
    de="Proband",
)
# What several rows share. The ambiguous words may as well head a length or a count.
CLUSTER = Concept(
    en="cage pen tank dam sire mother",
    fr="mère",
    es="madre camada",
    pt="mãe ninhada",
    it="nidiata",
    de="Mutter",
    ambiguous="skull litter portée Wurf brood nest family famille familia famiglia Familie plot "
    "parcelle parcela cluster herd flock colony",
)
# These may as well head a count, or the names of species.
ORGANISM = Concept(
    en="cow calf pig sow sheep ewe goat horse dog rabbit bird fish plant tree vine pot hive",
    fr="vache poisson plante arbre",
    es="vaca planta árbol",
    it="pianta albero",
    de="Kuh Pflanze Baum",
)

# ---- What is known of a subject ----

AGE = Concept(en="age", es="edad", pt="idade", it="età", de="Alter Lebensalter")
# As in "chronological age".
KIND_OF_AGE = Concept(en="chronological patient initial baseline")
# As in "age at entry".
AT = Concept(en="at", fr="au à_l", it="al", de="bei")
ENTRY = Concept(en="entry inclusion")
SEX = Concept(en="sex gender", fr="sexe genre", es="sexo género", it="sesso", de="Geschlecht")
DATE = Concept(en="date dob birth_date birth_day birth_year timestamp")
BIRTH = Concept(en="birth year_of_birth", fr="naissance année_de_naissance")

# ---- Groups and designs ----

GROUP = Concept(en="group", fr="groupe", es="grupo", it="gruppo", de="Gruppe")
TREATMENT = Concept(
    en="treatment trt diet drug appliance material",
    fr="traitement",
    es="tratamiento",
    pt="tratamento",
    it="trattamento",
    de="Behandlung",
)
CLASSIFICATION = Concept(
    en="class species diagnosis genotype variety cultivar",
    fr="classe variété",
    es="clase",
    de="Klasse",
)
ARM = Concept(en="arm", fr="bras")
DOSE = Concept(en="dose dosage", es="dosis")
# These name what differs within a subject, but seldom a study's groups.
CONDITION = Concept(en="condition status", fr="statut")
CONTROL = Concept(en="control* ctrl placebo sham untreated", fr="témoin", de="Kontrolle")
BLOCK = Concept(
    en="block pair twin twins twin_pair match matched match_set matched_set match_pair "
    "matched_pair stratum row column col",
    fr="bloc paire colonne",
    es="bloque par pareja",
    pt="bloco",
    it="blocco coppia",
    de="Paar",
)
# These may be blocks, or only count the individuals of each group.
REPLICATE = Concept(
    en="rep repl replicate replication repetition",
    es="repetición",
    pt="repetição",
    it="ripetizione",
    de="Wiederholung Wdh",
)
# The order of the treatments in a crossover trial.
SEQUENCE = Concept(
    en="seq sequence order",
    fr="ordre",
    es="secuencia orden",
    pt="sequência",
    it="sequenza",
    de="Sequenz",
)

# ---- Occasions ----

VISIT = Concept(
    en="time time_point visit occasion session",
    fr="temps visite séance",
    es="tiempo visita",
    it="tempo",
    de="Zeit*",
    ambiguous="phase period wave",
)
BEFORE = Concept(
    en="pre before baseline initial",
    fr="avant initiale début",
    es="antes inicial inicio",
    it="prima iniziale",
    de="vor vorher Anfang Beginn",
    ambiguous="base bl start",
)
DURING = Concept(en="during", fr="pendant", es="durante", ambiguous="mid")
AFTER = Concept(
    en="post after final",
    fr="après finale",
    es="después",
    pt="depois",
    it="dopo",
    de="nach nachher Ende",
    ambiguous="end fin debond",
)
FOLLOW_UP = Concept(
    en="follow_up", fr="suivi", es="seguimiento", ambiguous="fu retention contention"
)
INTERVAL = Concept(
    en="interval observation_period", fr="intervalle", es="intervalo", de="Intervall"
)
# After a stage, as in "pre-op" and "posttreatment".
OF_TREATMENT = Concept(
    en="treat* test* op* tx* surg* interv* therap*", fr="trait*", es="trat*", de="behandl*"
)
SIDE = Concept(en="side", fr="côté", es="lado", it="lato", de="Seite")
LEFT_OR_RIGHT = Concept(
    en="left right",
    fr="gauche droit droite",
    es="izquierdo izquierda derecho derecha",
    pt="esquerdo esquerda direito direita",
    it="sinistro sinistra destro destra",
    de="links rechts",
    ambiguous="l r sx dx izq* der*",
)
# The same thing measured again, or by someone else.
TRACING = Concept(
    en="tracing trace rater judge examiner observer",
    fr="juge examinateur observateur",
    es="trazado examinador observador",
    ambiguous="trac* traz* examin* observ* operat* repet* repea* replic* reading lecture digitis* "
    "digitiz* retest Messung",
)
# These are looked for even where nothing parts them from the measure, as in preSNA and postSNA.
OCCASION_PAIRS = (
    ("pre", "post"),
    ("before", "after"),
    ("initial", "final"),
    ("baseline", "final"),
    ("avant", "après"),
    ("antes", "después"),
    ("antes", "depois"),
    ("prima", "dopo"),
    ("vor", "nach"),
    ("left", "right"),
    ("gauche", "droite"),
    ("links", "rechts"),
    ("L", "R"),
)

# ---- Units ----

HOURS = Concept(
    en="hour hours hr hrs",
    fr="heure heures",
    es="hora horas",
    de="Stunde Stunden",
    ambiguous="h",
)
DAYS = Concept(
    en="day days",
    fr="jour jours",
    es="día días",
    it="giorno giorni",
    de="Tag Tage",
    ambiguous="d j",
)
WEEKS = Concept(
    en="week weeks",
    fr="semaine semaines",
    es="semana semanas",
    it="settimana settimane",
    de="Woche Wochen",
    ambiguous="w wk wks sem",
)
MONTHS = Concept(
    en="month months",
    fr="mois",
    es="mes meses",
    it="mese mesi",
    de="Monat Monate",
    ambiguous="m mo mos",
)
YEARS = Concept(
    en="year years yr yrs",
    fr="an ans année années",
    es="año años",
    it="anno anni",
    de="Jahr Jahre",
    ambiguous="y",
)
# As in "age in years".
IN = Concept(en="in", fr="en")
DEGREES = Concept(
    en="deg degree degrees",
    fr="degré degrés",
    es="grado grados",
    pt="grau graus",
    it="gradi",
    de="Grad",
)
UNIT = Concept(
    en="unit units", fr="unité unités", es="unidad", pt="unidade", it="unità", de="Einheit"
)
# What a row of units says under a column that has none.
NO_UNIT = Concept(en="- text count ratio score")
# Symbols are the same in every language, and their letter case counts.
SYMBOLS = {
    "length": "nm µm um mm cm dm m km in inch inches ft",
    "area": "nm² µm² um² mm² cm² dm² m² km² ha",
    "volume": "nl nL µl µL ul uL ml mL cl cL dl dL l L nm³ µm³ um³ mm³ cm³ dm³ m³ km³",
    "mass": "pg ng µg ug mg cg dg g kg Kg t lb lbs oz",
    "angle": "° rad",
    "temperature": "°C °F",
    "time": "ns µs ms s min h",
    "force": "mN cN N kN",
    "pressure": "Pa kPa MPa GPa mmHg",
    "amount": "nmol µmol umol mmol mol",
    "activity": "U IU UI",
    "energy": "kcal kJ",
    "frequency": "Hz kHz bpm",
    "share": "% ‰ ppm ppb",
    "concentration": "mg/dl mg/l g/l g/dl mmol/l µmol/l",
    "yield": "t/ha kg/ha q/ha dt/ha bu/ac",
}
# Only these are taken for a unit without brackets, as in overjet_mm.
SYMBOLS_AS_SUFFIX = ("mm", "cm", "kg", "mg", "deg")
# Units only after a number. In a header they are a tag, a diameter and the upper arch.
NO_UNIT_IN_A_HEADER = Concept(en="tag dia U")

# ---- Rows that sum up others ----

MEAN = Concept(
    en="mean means average avg",
    fr="moyenne moyennes moy",
    es="promedio",
    de="Mittelwert MW Durchschnitt",
    ambiguous="media medias Mittel",
)
# Unlike a row of totals, a row of sums never holds means.
SUM = Concept(en="sum", fr="somme", es="suma", pt="soma", it="somma", de="Summe")
TOTAL = Concept(
    en="total totals grand_total grand_totals sub_total sub_totals",
    fr="totaux sous_total sous_totaux",
    es="totales",
    pt="totais",
    it="totale totali sub_totale",
    de="Gesamt insgesamt Zwischensumme",
)
OTHER_SUMMARY = Concept(
    en="sd std st_dev* std_dev* standard_deviation standard_error variance median min max "
    "minimum maximum",
    fr="écart_type erreur_type médiane",
    es="desv*_estándar desv*_típica varianza variancia mediana mínimo máximo",
    pt="desv*_padrão",
    it="dev_st* deviazione_st* massimo",
    de="Standardabweichung Stabw Varianz",
    ambiguous="s.d se s.e sem s.e.m cv desv*",
)
# These are ordinary labels too, and count only next to one of the rows above.
BESIDE_A_SUMMARY = Concept(
    en="n count range s",
    fr="effectif et e.t",
    es="de d.e dt d.t",
    pt="dp d.p",
    it="ds d.s",
    de="Anzahl sa",
)
# Likewise, but the row may hold means.
MEAN_SIGN = Concept(en="m", de="ø")
# Summaries that could be someone's name or initials.
ALSO_A_NAME = Concept(en="max min sd", fr="moy", it="massimo", de="MW")

# ---- Missing values: whole cells, in lower case, with no special marks ----

MISSING = frozenset(
    {"", ".", "?", "-", "--", "–", "—", "*", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "null"}
    | {"#n/a", "#na", "#null!", "#nul!", "\\n", "missing", "manquant"}
)
# Among numbers these mean missing too, but each could be a group's name.
MISSING_NUMBER = MISSING | (
    {"none", "nil", "nd", "n.d.", "n.d", "n/d", "nr", "nc", "nat", "_", "..", "...", "unknown"}
    | {"-nan", "+nan", "-nan(ind)", "nan(ind)"}
    | {"#div/0!", "#value!", "#valeur!", "#ref!", "#num!", "#nombre!", "#name?", "#nom?"}
)

# ---- The labels of an outcome ----

YES = Concept(
    en="yes y true present positive pos + 1",
    fr="oui vrai présent",
    es="sí si",
    pt="sim",
    de="ja",
    tr="evet",
)
# From the least. The words of one step share it.
GRADES = (
    Concept(
        en="none no absent never nil", fr="aucun aucune absente", es="ninguno ausente", de="keine"
    ),
    Concept(
        en="mild slight low poor rarely", fr="léger légère faible", es="leve bajo", de="leicht"
    ),
    Concept(
        en="moderate medium fair sometimes", fr="modéré modérée moyen", es="moderado", de="mittel"
    ),
    Concept(
        en="severe high good often", fr="sévère fort élevé", es="severo grave alto", de="schwer"
    ),
    Concept(en="very_severe extreme excellent always", fr="très_sévère extrême", es="muy_grave"),
)
