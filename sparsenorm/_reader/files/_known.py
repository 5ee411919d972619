"""What we know of other tools' files: their column names and their layouts. Add new ones here."""

import re
from typing import NamedTuple

# By role, in order of preference, and written without case or punctuation.
_COLUMNS = {
    "z": "z zscore zscores zstat zvalue zval",
    "effect": "beta b effect effectsize estimate coef logor logfc log2fc log2foldchange avglogfc "
    "avglog2fc yi",
    "ratio": "or oddsratio hr hazardratio rr riskratio",
    "error": "se stderr stderror standarderror sebeta lfcse logorse sei",
    "variance": "vi variance var samplingvariance",
    "low limit": "l95 lower lower95 cilow cilower conflow lcl lowerci lowercl "
    "ci95low orl95 cil cilb",
    "high limit": "u95 upper upper95 cihigh ciupper confhigh ucl upperci uppercl "
    "ci95high oru95 cir ciub",
    "statistic": "stat statistic zorf t tstat tvalue tstatistic tratio",
    "student": "t tstat tvalue tstatistic tratio",
    "chi-square": "chisq chi2 chisquare chisquared",
    "score": "score scores",
    # Pr(>|t|) is written prt, and so on.
    "p": "p pval pvalue pvalues pvals pwald plrt lrtpvalue prt prz pt pz probt probz",
    "log p": "log10p neglog10p neglog10pvalue mlog10p minuslog10p lp logp mlogp neglogp lnp",
    "freedom": "df dof dfresid dfresidual dftotal degreesoffreedom",
    "size": "n nobs obsct nmiss ntotal samplesize",
    "place": "chr chrom bp pos id",
    "index": "index rownames unnamed0 x",  # What row names become when saved twice.
    "test": "test term",
    "identifier": "snp rsid snpid variantid variant markerid markername marker id probe probeid "
    "idref geneid gene featureid name",
    "date": "date datetime timestamp year",
    "annotation": "age sex batch pair block plate litter stratum strata length chr start end "
    "strand description epoch",
    "batch": "batch plate block litter run lane flowcell site center centre cohort scanner "
    "date sex plex",
    "group": "group groups label condition class status treatment phenotype",
    "first of pair": "snpa ida",
    "second of pair": "snpb idb",
    "r": "r phasedr unphasedr",
}
COLUMNS = {role: tuple(names.split()) for role, names in _COLUMNS.items()}

# Other columns of p-values count only if they follow the scores.
LIKE_PVALUES = re.compile(
    r".+pval(ue)?s?|pval(ue)?s?.+|p(adj|bonf|boltlmm).*|plinreg|adjp|fdr|qval(ue)?|sig"
)
LIKE_Z = re.compile(r".+[._ -]z([._ -]?scores?)?", re.IGNORECASE)
# The lines in which HTSeq and STAR count the reads that they gave to no gene.
LEFTOVERS = re.compile(r"__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)")
REPLICATE = re.compile(r"[._ -]*(tech)?rep(licate)?[._ -]*\d+$", re.IGNORECASE)
ADJUSTED = re.compile(r"adj|bonf|holm|fdr|^qval")
INTERCEPTS = ("(Intercept)", "Intercept", "intercept", "(Constant)", "Constant", "const", "_cons")
LOGARITHM = re.compile(r"log(10|p|$)|^ln?p")  # Not the log of logrank, or of logistic.

ROW_NAMES = re.compile(
    r"[fi]?id|.*[_ .]id|(sample|subject|patient|donor|gene|entrez|probe(set)?)(id)?|id_ref|rownames"
    r"|index|unnamed: 0|bp|pos",
    re.IGNORECASE,
)
READS = re.compile(
    r"^.*[/\\]|(\.sorted|[._]?Aligned\..*)?\.(bam|sam|cram|cel)(\.gz)?$", re.IGNORECASE
)
ALLELES = re.compile(r"([_:]([ACGT]+|[ID0])){1,2}$")

# A line that starts with one of these is a remark. GEO's start with an exclamation mark.
REMARKS = ("#", "//", "```", "!Series_", "!Sample_", "!Platform_", "!series_")
DIRECTIVE = "#q2:"  # A remark of QIIME 2 that has a cell for each column, but is no header.


class Format(NamedTuple):
    """A layout that is known by the start of the file."""

    start: re.Pattern[str]
    preamble: int = 0  # Lines that are not part of the table.
    refusal: str = ""  # Why it cannot be read, and what to do.


FORMATS = (
    Format(re.compile(r"#1\.2\s*\n\d+\s+\d+\s*\n|#1\.3\s*\n\d+\s+\d+\s+0\s+0\s*\n"), preamble=2),
    Format(
        re.compile(r"#1\.3\s*\n\d+\s+\d+\s+\d+\s+\d+\s*\n"),
        refusal="it is a GCT 1.3 file with rows or columns of annotations. Save it as GCT 1.2, "
        "or as a plain table",
    ),
    Format(
        re.compile(r"##fileformat=VCF"),
        refusal="it is a VCF, which packs each effect and its standard error into one cell. For "
        "GWAS-VCF, unpack them and analyse the result: (echo id beta se; bcftools query -f "
        "'%ID [%ES] [%SE]\\n' FILE) > scores.txt",
    ),
)
