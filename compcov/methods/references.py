"""The references that reports cite."""

AKRITAS = (
    "Akritas MG, Arnold SF, Brunner E (1997). Nonparametric hypotheses and rank statistics for "
    "unbalanced factorial designs. Journal of the American Statistical Association 92, 258-265."
)
ANDERSON = (
    "Anderson MJ (2006). Distance-based tests for homogeneity of multivariate dispersions. "
    "Biometrics 62, 245-253."
)
ANDERSON_PERMANOVA = (
    "Anderson MJ (2001). A new method for non-parametric multivariate analysis of variance. "
    "Austral Ecology 26, 32-46."
)
BOX = (
    "Box GEP (1949). A general distribution theory for a class of likelihood criteria. "
    "Biometrika 36, 317-346."
)
CALINSKI = (
    "Caliński T, Lejeune M (1998). Choix du nombre de fonctions linéaires discriminantes. "
    "Revue de statistique appliquée 46(1), 31-44."
)
BROWN = (
    "Brown MB, Forsythe AB (1974). Robust tests for the equality of variances. Journal of the "
    "American Statistical Association 69, 364-367."
)
CHEVERUD = (
    "Cheverud JM (1996). Quantitative genetic analysis of cranial morphology in the cotton-top "
    "(Saguinus oedipus) and saddle-back (S. fuscicollis) tamarins. Journal of Evolutionary "
    "Biology 9, 5-42."
)
HOLM = (
    "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal "
    "of Statistics 6, 65-70."
)
HOMMEL = (
    "Hommel G (1988). A stagewise rejective multiple test procedure based on a modified "
    "Bonferroni test. Biometrika 75, 383-386."
)
HOTELLING_COMPONENTS = (
    "Hotelling H (1933). Analysis of a complex of statistical variables into principal components. "
    "Journal of Educational Psychology 24, 417-441."
)
LACHENBRUCH = (
    "Lachenbruch PA, Mickey MR (1968). Estimation of error rates in discriminant analysis. "
    "Technometrics 10, 1-11."
)
LEDOIT = (
    "Ledoit O, Wolf M (2004). A well-conditioned estimator for large-dimensional covariance "
    "matrices. Journal of Multivariate Analysis 88, 365-411."
)
FLURY = "Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley."
HENZE = (
    "Henze N, Zirkler B (1990). A class of invariant consistent tests for multivariate normality. "
    "Communications in Statistics - Theory and Methods 19, 3595-3617."
)
JENNRICH = (
    "Jennrich RI (1970). An asymptotic chi-square test for the equality of two correlation "
    "matrices. Journal of the American Statistical Association 65, 904-912."
)
JOHANSEN = (
    "Johansen S (1980). The Welch-James approximation to the distribution of the residual sum of "
    "squares in a weighted linear regression. Biometrika 67, 85-92."
)
KRISHNAMOORTHY = (
    "Krishnamoorthy K, Yu J (2004). Modified Nel and Van der Merwe test for the multivariate "
    "Behrens-Fisher problem. Statistics & Probability Letters 66, 161-169."
)
KRZANOWSKI = (
    "Krzanowski WJ (1979). Between-groups comparison of principal components. Journal of the "
    "American Statistical Association 74, 703-707."
)
LARNTZ = (
    "Larntz K, Perlman MD (1988). A simple test for the equality of correlation matrices. "
    "Statistical Decision Theory and Related Topics IV(2), 289-298."
)
MARDIA = (
    "Mardia KV (1970). Measures of multivariate skewness and kurtosis with applications. "
    "Biometrika 57, 519-530."
)
PALM = (
    "Palm R (2000). L'analyse de la variance multivariée et l'analyse canonique discriminante : "
    "principes et applications. Notes de statistique et d'informatique 2000/1, Gembloux."
)
ROMAIN = (
    "Romain Y, Viguier S (1989). COMPCOV : un outil de comparaison de plusieurs matrices de "
    "covariance. Statistique et analyse des données 14(3), 37-52."
)
ROUSSEEUW = (
    "Rousseeuw PJ, Van Driessen K (1999). A fast algorithm for the minimum covariance determinant "
    "estimator. Technometrics 41, 212-223."
)
ROYSTON = (
    "Royston JP (1983). Some techniques for assessing multivariate normality based on the "
    "Shapiro-Wilk W. Applied Statistics 32, 121-133."
)
SCHOTT = (
    "Schott JR (1988). Common principal component subspaces in two groups. Biometrika 75, 229-236."
)
SEN = (
    "Sen PK, Puri ML (1968). On a class of multivariate multisample rank order tests II: tests for "
    "homogeneity of dispersion matrices. Sankhya 30, 1-22."
)
KENWARD = (
    "Kenward MG, Roger JH (1997). Small sample inference for fixed effects from restricted maximum "
    "likelihood. Biometrics 53, 983-997."
)
BRUNNER = (
    "Brunner E, Munzel U (2000). The nonparametric Behrens-Fisher problem: asymptotic theory and a "
    "small-sample approximation. Biometrical Journal 42, 17-25."
)
NEWCOMBE = (
    "Newcombe RG (1998). Interval estimation for the difference between independent proportions: "
    "comparison of eleven methods. Statistics in Medicine 17, 873-890."
)
SIMES = (
    "Simes RJ (1986). An improved Bonferroni procedure for multiple tests of significance. "
    "Biometrika 73, 751-754."
)
WELCH = (
    "Welch BL (1951). On the comparison of several mean values: an alternative approach. "
    "Biometrika 38, 330-336."
)
GAMES = (
    "Games PA, Howell JF (1976). Pairwise multiple comparison procedures with unequal N's and/or "
    "variances: a Monte Carlo study. Journal of Educational Statistics 1, 113-125."
)
DAHLBERG = (
    "Dahlberg G (1940). Statistical Methods for Medical and Biological Students. Allen and Unwin."
)
SHROUT = (
    "Shrout PE, Fleiss JL (1979). Intraclass correlations: uses in assessing rater reliability. "
    "Psychological Bulletin 86, 420-428."
)
COHEN_KAPPA = (
    "Cohen J (1960). A coefficient of agreement for nominal scales. Educational and Psychological "
    "Measurement 20, 37-46."
)
COHEN_WEIGHTS = (
    "Cohen J (1968). Weighted kappa: nominal scale agreement with provision for scaled "
    "disagreement or partial credit. Psychological Bulletin 70, 213-220."
)
FLEISS_KAPPA = (
    "Fleiss JL (1971). Measuring nominal scale agreement among many raters. Psychological Bulletin "
    "76, 378-382."
)
BLAND_REPEATS = (
    "Bland JM, Altman DG (2007). Agreement between methods of measurement with multiple "
    "observations per individual. Journal of Biopharmaceutical Statistics 17, 571-582."
)
BLAND = (
    "Bland JM, Altman DG (1986). Statistical methods for assessing agreement between two methods "
    "of clinical measurement. The Lancet 327, 307-310."
)
LI = (
    "Li J, Chen SX (2012). Two sample tests for high-dimensional covariance matrices. The Annals "
    "of Statistics 40, 908-940."
)
DEMPSTER = (
    "Dempster AP, Laird NM, Rubin DB (1977). Maximum likelihood from incomplete data via the EM "
    "algorithm. Journal of the Royal Statistical Society B 39, 1-38."
)
LITTLE = (
    "Little RJA (1988). A test of missing completely at random for multivariate data with missing "
    "values. Journal of the American Statistical Association 83, 1198-1202."
)
FRIEDRICH = (
    "Friedrich S, Pauly M (2018). MATS: inference for potentially singular and heteroscedastic "
    "MANOVA. Journal of Multivariate Analysis 165, 166-179."
)
ROHLF = (
    "Rohlf FJ, Slice D (1990). Extensions of the Procrustes method for the optimal superimposition "
    "of landmarks. Systematic Zoology 39, 40-59."
)
GOODALL = (
    "Goodall C (1991). Procrustes methods in the statistical analysis of shape. Journal of the "
    "Royal Statistical Society B 53, 285-339."
)
