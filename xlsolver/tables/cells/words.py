"""What the words of a heading say about the cells under it, in several languages.

They add to the evidence of the figures, and never replace it.
"""

import functools
import re
import unicodedata
from collections.abc import Sequence

from xlsolver.tables.cells.numbers import CURRENCY_CODES, CURRENCY_WORDS, read_number

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WORD = re.compile(r"[^\W_]+")


def words_of(text: str) -> list[str]:
    """Lower case, without accents, punctuation or what stands in brackets."""
    unbracketed = _BRACKETED.sub(" ", text) if "(" in text or "[" in text else text
    if unbracketed.isascii():
        return _WORD.findall(unbracketed.lower())
    decomposed = unicodedata.normalize("NFKD", unbracketed.casefold())
    return _WORD.findall("".join(c for c in decomposed if not unicodedata.combining(c)))


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(word + ending for word in words_of(text) for ending in ("", "s"))


# Words that no destination is called, so they mark the units wherever the column stands.
UNITS = _vocabulary(
    """unit amount quantity quantities qty allocation allocated menge anzahl einheiten betrag unité quantité
    montant unidades cantidad quantidade importe unità quantità importo aantal eenheden antal ilość
    количество единицы объем ποσότητα miktar adet 数量 單位 单位 単位 수량"""
)
COSTS = _vocabulary(
    """cost price capex investment outlay budget kosten coût coste costo custo presupuesto бюджет investition
    investissement inversión investimento investering koszt стоимость затраты maliyet kostnad
    成本 費用 费用 投资 投資 비용"""
)
AMOUNTS = (
    UNITS
    | COSTS
    | _vocabulary(
        """container teu feu spend spending spent volume tonne ton pallet hour fte headcount funding conteneur
    contenedores ausgaben dépense gasto spesa 予算 预算"""
    )
)
# Words for amounts that a destination may be called too.
LIKELY_AMOUNTS = _vocabulary(
    """staff team people person worker employee crew truck vehicle machine lot load batch batches box boxes
    crate case day week shift seat bed count capacity resource input dose fund capital"""
)
FILLERS = _vocabulary(
    f"""no nr number of in the per to de total sent shipped given assigned invested used offered available k m
    mn thousand million 000 20ft 40ft dollar euro naira {CURRENCY_CODES}"""
)
BESIDE_AMOUNTS = FILLERS | LIKELY_AMOUNTS
ANY_AMOUNTS = AMOUNTS | LIKELY_AMOUNTS
ROW_NUMBERS = _vocabulary("no nr number id index row option step tier level scenario serial code zip postcode")
SERIAL_SIGNS = re.compile(r"#|Unnamed: 0|№|n[°º]|s[./ ]+no?\.?|s[lr][. ]*no\.?|sno?", re.IGNORECASE)
DESTINATIONS = _vocabulary(
    """destination port seaport project channel region store shop branch branches site location plant depot
    warehouse terminal product item market country countries city cities territory territories district area
    department division company companies firm forwarder agent supplier vendor customer client campaign
    proposal initiative bidder artikel article artículo gegenstand objet objeto produkt produit producto proje
    flat apartment room ward precinct constituency wohnung
    activity activities program programme party parties state name hafen ziel projekt kanal filiale firma
    standort projet pays société entreprise nom puerto porto destino proyecto projeto canal empresa nombre
    nome destinazione progetto haven порт проект регион компания 港 港口 项目 地区 公司 会社"""
)
IDENTIFIERS = _vocabulary("id no nr number code of")
PERIODS = _vocabulary("month year quarter period week date monat jahr mois année mes año")
RETURNS = _vocabulary(
    """return profit value npv benefit revenue gain payoff income earning yield sale margin score reliability
    ertrag gewinn wert rendement valeur retorno beneficio ganancia valor доход прибыль saving point
    rendimiento rendimento nutzen kapitalwert umsatz erlös van vpl
    bénéfice ingreso receita lucro valore ricavi ricavo waarde opbrengst wartość zysk ценность выручка değer värde
    价值 価値 利润 收入 売上 가치 收益 利益"""
)
TOTALS = _vocabulary(
    """total sum subtotal overall all gesamt summe insgesamt gesamtergebnis somme totale totaal totalt suma
    ergebnis teilergebnis zwischensumme gesamtsumme endsumme totaux subtotale subtotaal eindtotaal delsumma totalsumma
    välisumma végösszeg mezisoučet součet ogółem łącznie ukupno skupaj spolu sammanlagt ialt итог сумма разом всього
    الإجمالي कुल 小計 小计 総計 소계 총계 총합계
    yhteensä összesen jumlah tổng المجموع รวม
    soma summa razem celkem toplam итого всего σύνολο 合計 合计 总计 總計 합계"""
)
_OF_TOTALS = _vocabulary("grand sub sous general générale geral complessivo genel ara общий")
AVERAGES = _vocabulary("average avg mean mittelwert durchschnitt moyenne promedio")
SUMMARIES = TOTALS | AVERAGES
REMARKS = _vocabulary("note comment remark source quelle hinweis fuente fonte nota")
PLACEHOLDERS = _vocabulary("tbd tbc tba x xx xxx na nan nil none null unknown missing pending")
MONTHS = _vocabulary("jan feb mar apr may jun jul aug sep oct nov dec")
# What a list's things use up, other than money.
SIZES = _vocabulary(
    """weight mass size effort duration time gewicht größe aufwand dauer zeit stunden poids taille durée heures peso
    tamaño volumen horas ore waga вес объём ağırlık vikt vægt paino 重量 重さ 体积 무게 salary wage gehalt salario"""
)
USED_UP = COSTS | SIZES | _vocabulary("spend spending volume hour ausgaben dépense gasto spesa")
BESIDE_MEASURES = FILLERS | _vocabulary("initial net present expected annual estimated kg lb")
# Returns that are the whole of what a thing earns. The others are as often rates.
TOTAL_RETURNS = RETURNS - _vocabulary("return yield margin rendement rendimiento rendimento retorno reliability")
# Words under which a list has its risk or its rating as often as its worth.
WEAK_RETURNS = _vocabulary("score margin yield reliability")
# Words for returns that no destination is called, as one may be called "Sales" or "Income".
PLAIN_RETURNS = _vocabulary(
    """npv profit revenue return benefit payoff roi irr roas ertrag gewinn umsatz kapitalwert bénéfice beneficio
    ganancia ingreso lucro receita ricavi opbrengst zysk прибыль выручка 利润 利益"""
)
PLAIN_COSTS = _vocabulary("cost capex outlay spend kosten coût coste costo custo koszt затраты 成本 費用 费用")
# How many of a thing there are to be had.
PIECES = _vocabulary("piece stock available availability max maximum demand supply inventory stück bestand copies")
FURTHER = _vocabulary("extra additional incremental added zusätzlicher supplémentaire adicional")
SCALES = _vocabulary("k m mn mm bn thousand million billion mio mrd tsd lakh crore 000 npv")
GRADES = _vocabulary("score point rating priority grade utility benefit impact punkte nutzwert")
COMPASS = _vocabulary("north south east west central centre center nord süd sud ost est ouest norte sur este oeste")
PRICES = _vocabulary(
    "price cost fee tariff bid margin preis prix precio preço prezzo prijs cena pris цена fiyat 价格 価格"
)
# These two are matched in a heading's plain words. Some languages join words, so they may be part of one.
MARGINAL = re.compile(
    r"\bmar[gj]inaa?l|\b(?:mu|mr|mpl?)\b|\bgrenz(?:ertr|nutz|kost|gewinn|erlo|ums)|krancow|предельн|边际|邊際|限界"
    r"|\b(?:each|per) (?:extra|additional|further|next)\b"
)
RATES = re.compile(
    r"%|\b(?:m?roi|m?roas|m?irr|roce|roe|apy|bcr|pi|tir|tri|cp[aclm]|rates?|ratio|index|indice|multiplier|multiple|pct"
    r"|percent(?:age)?|prozent|taux|tasa|taxa|tasso|rentab\w+|unit (?:price|cost|profit|margin|value|revenue)s?"
    r"|unitari[oa]|unitaire|each|hourly|ставка|доходность|рентабельность)\b|rendite|zinssatz|stuck(?:preis|kost|gewinn)"
    r"|einzelpreis|率|单价|単価|單價"
)
PER = re.compile(r"(?:\b(?:per|pro|je|por|par|за)\b|/)\s*([^\W\d_]+|[$€£])", re.IGNORECASE)


_LONGEST_HEADING = 100


# The same headings are asked about many times, in one reading and at each recalculation.
_remembered = functools.lru_cache(maxsize=4096)


@_remembered
def _heading_words(text: str) -> frozenset[str]:
    return frozenset(words_of(text[:_LONGEST_HEADING]))


def _is_only(text: str, wanted: frozenset[str], beside: frozenset[str] = FILLERS) -> bool:
    words = _heading_words(text)
    return not words.isdisjoint(wanted) and words - wanted <= beside


def means_units(text: str) -> bool:
    return _is_only(text, UNITS)


@_remembered
def means_amounts(text: str) -> bool:
    """True of "Budget (k$)" and "No. of containers", but not of "Container Terminal" or "Unit 2"."""
    return _is_only(text, AMOUNTS, BESIDE_AMOUNTS) or _heads_both_sides(text)


def likely_means_amounts(text: str) -> bool:
    return _is_only(text, LIKELY_AMOUNTS)


def amount_words(text: str) -> frozenset[str]:
    return _heading_words(text) & ANY_AMOUNTS


def hints_at_amounts(text: str) -> bool:
    """True of "Marketing budget" and "Units of steel", but not of "Budget Hotels"."""
    nouns = [word for word in words_of(text) if not word.endswith("ed")]
    if not nouns:
        return False
    head = nouns[0] if nouns[1:2] == ["of"] else nouns[-1]
    return head in ANY_AMOUNTS or nouns[0] in UNITS


def means_costs(text: str) -> bool:
    return bool(_heading_words(text) & COSTS)


@_remembered
def means_only_costs(text: str) -> bool:
    """True of "Cost ($)", but not of "Budget" or "Investment", as a brand or a bank's arm may be called."""
    return _is_only(text, PLAIN_COSTS)


def means_only_returns(text: str) -> bool:
    """True of "NPV" and "Net profit", but not of "Sales" or "Income", as a department may be called."""
    return _is_only(text, PLAIN_RETURNS, BESIDE_MEASURES)


def is_the_units_heading(text: str) -> bool:
    """The one heading that settles that a column has the amounts."""
    return words_of(text) == ["units"]


def means_row_numbers(text: str) -> bool:
    return bool(SERIAL_SIGNS.fullmatch(text)) or _is_only(text, ROW_NUMBERS)


def means_destinations(text: str) -> bool:
    return _is_only(text, DESTINATIONS, IDENTIFIERS) or _heads_both_sides(text)


def means_periods(text: str) -> bool:
    return _is_only(text, PERIODS, DESTINATIONS)


def means_returns(text: str) -> bool:
    return bool(_heading_words(text) & RETURNS)


def means_total_returns(text: str) -> bool:
    return bool(_heading_words(text) & TOTAL_RETURNS) and not names_a_rate(text)


def means_weak_returns(text: str) -> bool:
    return means_returns(text) and _heading_words(text) & RETURNS <= WEAK_RETURNS


def means_grades(text: str) -> bool:
    return bool(_heading_words(text) & GRADES)


def means_spent(text: str) -> bool:
    """Whether a heading speaks of something that is used up: money, a quantity, weight or time."""
    return bool(amount_words(text) or _heading_words(text) & SIZES)


@_remembered
def means_used_up(text: str) -> bool:
    is_spent = _heading_words(text) & (AMOUNTS | SIZES)
    return bool(is_spent) and not means_returns(text) and not names_a_rate(text)


def means_pieces(text: str) -> bool:
    return _is_only(text, PIECES | UNITS) and not names_a_rate(text)


def are_measures(headings: Sequence[str]) -> bool:
    """Whether headings say what is measured, as "Weight, Value" do, and not where, as "Sales, Support" do."""
    if len(set(map(_heading_words, headings))) < 2:
        return False
    if any(map(means_only_returns, headings)):
        return True
    spent = sum(_is_only(text, USED_UP, BESIDE_MEASURES) for text in headings)
    earned = sum(_is_only(text, RETURNS, BESIDE_MEASURES) for text in headings)
    return earned > 0 and spent > 0 and 2 * (spent + earned) >= len(headings)


def are_unlike_measures(headings: Sequence[str]) -> bool:
    """Whether some headings speak of a cost or a return, and others do not."""
    return len({(means_spent(text), means_returns(text)) for text in headings}) > 1


@_remembered
def names_a_margin(text: str) -> bool:
    return bool(MARGINAL.search(_all_words(text)))


def may_name_a_margin(text: str) -> bool:
    """ "Extra sales" may be those of one more unit, or of all the units over none."""
    return bool(_heading_words(text) & FURTHER)


def names_a_scale(text: str) -> bool:
    """True of "Profit ($m)"."""
    return bool(SCALES.intersection(_all_words(text).split()))


@_remembered
def names_a_rate(text: str) -> bool:
    """True of "Return %" and "Price per unit", but not of "Profit per year" or "TV/Radio"."""
    if RATES.search(_all_words(text)):
        return True
    per = PER.search(text)
    if per is None or (is_corner(per[1]) and not means_amounts(per[1])):
        return False
    is_priced = means_returns(text) or names_a_price(text) or bool(re.search("[$€£]", text))
    return (is_priced or "/" not in per[0] or means_spent(per[1])) and per[1].lower() not in ("yr", "annum", "a")


def names_a_price(text: str) -> bool:
    return bool(_heading_words(text) & PRICES) and not means_total(text)


def _all_words(text: str) -> str:
    """With those in brackets, and the percent sign."""
    return " ".join(words_of(re.sub(r"[][()]", " ", text[:_LONGEST_HEADING]))) + " %" * ("%" in text)


def is_only_total(text: str) -> bool:
    return _is_only(text, TOTALS, FILLERS | _OF_TOTALS)


def means_total(text: str) -> bool:
    return bool(_heading_words(text) & TOTALS)


def may_name_a_thing(text: str) -> bool:
    """True of "All" and "Overall", which stand for a region or a category as often as for a total."""
    return _heading_words(text) & TOTALS <= {"all", "alls", "overall"} and not means_average(text)


def means_average(text: str) -> bool:
    return _is_only(text, AVERAGES)


@_remembered
def sums_up(text: str) -> bool:
    """True of a total or an average, but not of "Total units"."""
    if _heading_words(text).isdisjoint(SUMMARIES):
        return False
    return (means_total(text) or means_average(text)) and not means_amounts(text)


def means_remarks(text: str) -> bool:
    return _is_only(text, REMARKS)


def is_corner(text: str) -> bool:
    """Whether a text heads the labels of a table, so that numbers beside it are headings too."""
    return means_amounts(text) or means_destinations(text) or means_periods(text)


def _heads_both_sides(text: str) -> bool:
    """A corner such as "Units / Port"."""
    words = _heading_words(text)
    return bool(re.search(r"[/\\]", text) and words & AMOUNTS and words & DESTINATIONS)


def opens_remark(text: str) -> bool:
    """Whether a row that starts so is a note, whatever else it holds: "Source: ...", "* estimated"."""
    return text.startswith(("*", "# ", "```", "©", "†")) or (":" in text and means_remarks(text.split(":")[0]))


def could_be_typo(text: str) -> bool:
    """Whether a text is more like a mistyped figure ("8g9", "l2") than like a name."""
    digits, letters = sum(map(str.isdigit, text)), sum(map(str.isalpha, text))
    if re.fullmatch(r"\d{4}-\d\d(-\d\d)?|\d\d?[/.-]\d\d?[/.-]\d{2,4}|\d{4}/\d\d|\d\d ?ft|[A-HJ-NP-Z]+ ?\d+", text):
        return False
    return digits > 0 and letters <= min(digits, 2)


def amount_in(text: str) -> str | None:
    """The figure in a label such as "3 units" or "20 TEU"."""
    figure, _, word = text.rpartition(" ")
    return figure if amount_words(word) and read_number(figure) else None


def starts_like_number(text: str) -> bool:
    is_date = re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}", text)
    return not is_date and bool(re.match(rf"[\W_]*(?:{CURRENCY_WORDS})?\d", text))


def is_short_for_a_figure(text: str) -> bool:
    """As "12m" is, and the code "2024-A" is not."""
    return starts_like_number(text) and bool(re.search(r"\d ?[^\W\d]{0,3}$", text))


@_remembered
def alike(first: str, second: str) -> bool:
    """Whether two labels belong to one series: Jan and Feb, A and B, "Team 1" and "Team 2"."""
    if first[:3].casefold() in MONTHS and second[:3].casefold() in MONTHS:
        return True
    if all(_heading_words(text) & COMPASS for text in (first, second)):
        return True
    are_codes = len(first) == len(second) <= 2 and (first + second).isascii()
    if are_codes or (first[:1].isdigit() and second[:1].isdigit()):
        return True
    if re.sub(r"\d+", "", first) == re.sub(r"\d+", "", second):
        return True
    return words_of(first)[:1] == words_of(second)[:1]


def are_alike(headings: Sequence[str]) -> bool:
    return len(headings) > 1 and all(alike(headings[0], other) for other in headings)


def is_odd_one_out(heading: str, headings: Sequence[str]) -> bool:
    """As "NPV" is among "NPV, Year 1, Year 2"."""
    others = [other for other in headings if other != heading]
    return are_alike(others) and not alike(heading, others[0])


def breaks_series(headings: list[str]) -> bool:
    """Whether the first heading is the odd one out, as in "Drums, A, B, C"."""
    return is_odd_one_out(headings[0], headings)


def is_placeholder(text: str) -> bool:
    """What people type where a figure is still missing."""
    return _is_only(text, PLACEHOLDERS)


def is_run_of_figures(text: str) -> bool:
    """A whole row in one cell, as a wrong separator leaves it."""
    mostly_digits = sum(map(str.isdigit, text)) * 2 > sum(map(str.isalpha, text))
    return mostly_digits and bool(re.search(r"\d[;|, ]+[\d.]+[;|, ]+\d", text))


def is_measure(text: str) -> bool:
    """What stands under a heading to say what its figures are in: "(t)", "USD", "€"."""
    return bool(re.fullmatch(rf"\(.*\)|\[.*\]|(?:in )?[kKmM]?(?:{CURRENCY_CODES}|[^\w\s?-])[kKmM]?", text))
