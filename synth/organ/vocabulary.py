"""The words on drawknobs, in the main languages of organ building.

They are patterns for a name in lower case, without its accents.
"""

from synth.organ.timbres import Timbre

# The first match wins: a Rohrschalmei is a reed, a Quintadena a flute, a Geigenprincipal a
# principal.
# A word with two meanings, as a Carillon is bells or a mixture, is left to the ear.
TIMBRES: tuple[tuple[Timbre, str], ...] = (
    (
        "percussion",
        r"celesta|glock|klok|chime|campan|[zc][iy]mbels?t[ej]|\b(?:h?arp[ea]?|harfe)\b"
        r"|klavier|piano\b|cembalo|xylo|marimba|chrysogl|pauke|timpan|timba[ln]|tambo|\bdrum|trommel"
        r"|nachti?e?gal|rossignol|usignol|pajar|vogel|kuckuck|cuckoo|zvon|dzwon|cascabel",
    ),
    (
        "celeste",
        r"c[oa]?elest|[uo]nda ?maris|schweb|zwev|voce ?umana|[bp]if+ar[ao]|\bfiffaro|angelica",
    ),
    ("quintadena", r"[kq][uvw]int[ai][dt]"),
    (
        "stopped flute",
        r"nachtho+rn|night ?horn|cor de (?:nuit|chamois)"
        r"|cor(?:no)? d[ei] (?:notte|noche)|roh nocni|nocni roh|flautado violon",
    ),
    ("open flute", r"gem[sz]+(?:en)?-? ?ho|cor(?:no)? d[ei] (?:camos|gamo)|kamzic|clarabel"),
    ("sesquialtera", r"se[sx]+[qk]u?i|ter[tzc]+ia+n\b"),
    ("cornet", r"[ck]ornet|nasardos|tolosana"),
    (
        "mixture",
        r"mi[xk]s?tu|\bmixt?\b|fourni|furnit|forni|plein[ -]?jeu|[czs][iy]mb[ae]+l|sch?arf|scherp"
        r"|sharp|ripien|lleno|cheio|(?<!ge)rausch|ruis(?:ch)?p|hintersatz|progress|a[ck]ut+a"
        r"|\bharmonics|harmonia ae?th|compuest|\bchorus\b(?! (?:reed|tr))|blo[ck]+wer",
    ),
    ("vox humana", r"(?:vox|voix|voz)[ .-]*h?um|lidsky|voce ?corale"),
    ("tuba", r"\btuba|chamade|batalla|fanfar|state tr|\breal de|pontifical"),
    (
        "oboe",
        r"obo[ejia]|hautbo|\bhobo|hoboj|fagot|bass?o+n\b|bajon|cor(?:no)? (?:anglais|ingles)"
        r"|engl\w* ?horn|sc?h?alm[eai]|skalm|salmaj|szalam|chalum|chirim|musette|waldhorn"
        r"|french horn",
    ),
    (
        "clarinet",
        r"[ck]larinet|cromorn|cremona|[ck]r[uo]m+b?[ -]?h|dul[czs]i+a+n\b|dou[cs]+ai?n|dulzaina"
        r"|bas+et+[ -]?h|corno di bas|dulziana|\borlo|\btoussa|euphon|krzyw",
    ),
    ("regal", r"rega+l|ran[ck]+et|\bracket|sordun|ba[ae]?rpfeife|kinura|tromboncin|viejas"),
    (
        "trumpet",
        r"tr[ou]m[pb]|trub[ak]|\btrab[ak]|p[ou][sz]au?[nu]|pozoun|puzon|bazuin|basun|pasuuna|bombard"
        r"|clai?r[io]o?n|[ck]larin|klaroen|\bhorn|cornopean|oph[iy]cl|zink|\bcin[kq]|sa[ck]+b"
        r"|serpent|harsona|\breed",
    ),
    ("tierce", r"tierce|(?<![a-z])ter(?:[zs]|ts|[tc][ij]?[ae])|seventeenth|sept|\bnone\b"),
    ("nazard", r"na[sz]+a+r?[dt]|larigot|[kq][uvw]int[ -]?fl|(?:rohr|roer|gems)[ -]?qu"),
    ("quint", r"quint|[kq][vw]int"),
    ("dulciana", r"dulciana|\b(?:ae|a|e)olin|\bdolce\b(?<!flauto dolce)|erzahler"),
    (
        "string",
        r"gamb|viool|viol(?!\w* ?(?:prin|diap))|sali?[czk]|cello|fugara|string"
        r"|[ck]ontr[ae]-? ?ba[sj](?!s[oi])|keraulo|geigen(?![ -]?(?:prin|diap|o[ck]t))"
        r"|\bh?armoni[ck]a\b(?<!flauta armonica)",
    ),
    (
        "stopped flute",
        r"ged[ae]+[ck]|bo?e?u?rd[ou]+e?n|sub-? ?ba[sj]|so?us?-? ?bas|untersatz|stop+(?:ed|'d|t)"
        r"|\bst(?:p?d)?\.? diap|holp|[ck]op+el|[ck]opul|rohr|\broe?r-?(?:fl|qu|ged)|chimney|chemin"
        r"|camino|chimenea|\blieb|kryt|tapad|tappat|copert|fedott|resultant|acoustic|tibia",
    ),
    (
        "open flute",
        r"flut|flo[ej]?t|flau(?!tado)|flu[iy]t|fleut|\bfl\b|flet|fuvola|huilu|piccolo|flageolet"
        r"|flagiol|si[fv]+l[eo]|clarib|melodia|o[ct]+avino?\b|pfeife|p[iy]+j?p\b|pipa\b|\bfife|fifre"
        r"|portunal|recorder|travers|o[ck]arina|pistal|flust|jubal|\bdoubl?e fl",
    ),
    (
        "principal",
        r"pr[iy]n[czs]+[iy]?p|\bprinc?\b|diap|montre|pra?e+stant|o[ck]ta+[vf]|ottava|oitava|doublet"
        r"|[ck]h?ora+l ?bas|\bopen\b|flautado|\bcontras\b|\bdoe?ff?\b|sede[cz]|\bo[ck]t\b"
        r"|contrab+ass[oi]",
    ),
)

# English, Italian and Iberian builders name a rank by its interval above the 8′: "Fifteenth".
# The longer words come first, as they hold the shorter.
INTERVALS: tuple[tuple[str, str], ...] = (
    ("1/4", r"trigesima ?sesta"),
    ("1/3", r"trigesima ?terza"),
    ("1/2", r"vigesima ?nona|twenty-? ?ninth|\bxxix\b"),
    ("2/3", r"vigesima ?sesta|twenty-? ?sixth|veintiseisena|\bxxvi\b"),
    ("1", r"vigesima ?se[cg][ou]nda|twenty-? ?second|veintidosena|\bxxii\b"),
    ("1 1/3", r"decima ?nona|nineteenth|d(?:ec|iec|ez)[ie]?novena|\bxix\b"),
    ("1 3/5", r"decima ?settima|seventeenth|d(?:ec|iec)isetena|\bxvii\b"),
    ("2", r"decima ?quinta|quinta ?de[cz]ima|fifteenth|quin[cz]ena|\bxv\b"),
    ("2 2/3", r"duodecima|decima ?seconda|twelfth|do[cz]ena|\bxii\b"),
)

# Pitches that go without saying. Spanish builders measure in palms.
USUAL_FEET: tuple[tuple[str, str], ...] = (
    ("16", r"(?<!\d)26(?!\d)|sub-? ?bas|so?us?-? ?bas"),
    ("8", r"(?<!\d)13(?!\d)"),
    ("4", r"\bottava\b|\boctava\b|\bviii\b|clairon|clarion"),
    ("2", r"doublet|piccolo"),
    ("2 2/3", r"\bna[sz]ard\b"),
    ("1 3/5", r"\btierce\b"),
    ("1 1/3", r"larigot"),
)

NOISES = (
    r"noise|\bkeys? ?(?:on|off|up|down|press|release|click|action)|\baction\b|tracker|traktur"
    r"|tractu|gera[e]?usch|bruit|rumor|ruido|geluid|klapper|mechani|mecani|blower|\bmotor\b"
)
