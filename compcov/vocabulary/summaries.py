"""The headers of a table of n, mean and SD. `words.py` says how words are written."""

from compcov.vocabulary import words
from compcov.vocabulary.concept import Concept

SIZE = Concept(en="n count sample_size", fr="effectif", de="Anzahl")
MEAN = words.MEAN | Concept(en="m")
SD = Concept(
    en="s_d std st_dev* std_dev* standard_deviation",
    fr="écart_type e_t",
    es="desv*_estándar desv*_típica d_e d_t",
    pt="desv*_padrão d_p",
    it="dev_st* deviazione_st* d_s",
    de="Standardabweichung Stabw",
)
SE = Concept(
    en="s_e s_e_m std_err* standard_error std_error_mean",
    fr="erreur_type",
    es="error_estándar",
    pt="erro_padrão",
    it="errore_standard",
    de="Standardfehler",
)
# Printed beside those, and not needed.
UNUSED = Concept(
    en="p p_value sig significance t f df median min max minimum maximum range cv iqr ci 95%_ci "
    "lower upper diff difference mean_difference unit units source reference"
)
# Over the column that names the rows.
OF_MEASURES = Concept(
    en="measure* variable* parameter* trait* outcome* character*",
    fr="mesure* paramètre*",
    es="medida* parámetro*",
    it="misur* variabil*",
    de="Messung* Messgröße* Merkmal*",
)
OF_GROUPS = (
    words.GROUP | words.TREATMENT | words.ARM | words.DOSE | words.SEX | words.CLASSIFICATION
) | Concept(en="groups species population* study")
OF_INDIVIDUALS = (
    words.NUMBER | words.IDENTIFIER | words.PATIENT | words.SUBJECT | words.CLUSTER
) | (words.ORGANISM | words.BLOCK | words.REPLICATE)
