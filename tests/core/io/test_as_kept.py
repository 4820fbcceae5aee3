"""Sheets as planners keep them: each reads as its clean twin does, or says why it cannot."""

import pytest

from tests.core.io.plants import (
    BOOK,
    FIGURES,
    LINE,
    LIST,
    MATRIX,
    MONTHS,
    PLAN,
    SHOP,
    outcome,
    write,
)

PERIODS, CAPACITY, ROUTES = PLAN["periods"], PLAN["capacity"], BOOK["routes"]
BY_CUSTOMER = (
    "product,period,customer,quantity\nHinge,1,Ash,35\nHinge,1,Elm,5\nHinge,1,{0},40\n"
    "Hinge,2,Ash,20\nHinge,2,{0},20\nHinge,3,Ash,25\nHinge,3,Elm,5\nHinge,3,{0},30\n"
    "Latch,1,Ash,20\nLatch,2,Ash,10\nLatch,3,Elm,15"
)


def subtotals(label):
    return LIST.replace("\nLatch,1", f"\n{label},90\nLatch,1")


def dues(first, second, *settings):
    orders = f"order,product,quantity,due\nA1,Vat,20,{first}\nA2,Tub,30,{second}"
    return {"orders": orders, "settings": "\n".join([BOOK["settings"], *settings])}


def machine(name, instead_of="Hub,10,CNC-1"):
    return {"operations": SHOP["operations"].replace(instead_of, f"{instead_of[:7]}{name}")}


def setting(row, headings="setting,value,"):
    return {"settings": f"{headings}\nproblem,mixed-lots\n{row}"}


# Each case is the clean sheets, those that are kept otherwise, and words that must be said.
SAME = [
    # Titles and filter lines that hold a heading.
    *(
        (PLAN, {"periods": f"{title}\n{PERIODS}"}, "")
        for title in ("Period:,March 2027\n", "Period,March 2027\nPlant,North\n", "Period", "2027")
    ),
    *(
        (PLAN, {"demand": f"{title}\n{table}"}, "")
        for title in ("Product:,all\n", "product,(All)", "Period,1", "Product,all,Period,1-3")
        for table in (MATRIX, LIST, MATRIX.replace("product", "Item"))
    ),
    (PLAN, {"products": "Product:,all\n" + PLAN["products"]}, ""),
    (PLAN, {"capacity": "Resource,all\nTime,hours\n\n" + CAPACITY}, ""),
    (BOOK, {"routes": "Product,all\n\nproduct,Kiln-1\nVat,0.75\nTub,1"}, ""),
    # Pivot tables.
    (PLAN, {"demand": "Sum of quantity,period\n" + MATRIX}, ""),
    (PLAN, {"demand": "Sum of quantity,Column Labels\nRow Labels,1,2,3" + FIGURES}, ""),
    (
        PLAN,
        {"demand": "Sum of quantity,product\nperiod,Hinge,Latch\n1,40,20\n2,20,10\n3,30,15"},
        "",
    ),
    (PLAN, {"demand": "period,1,2,3\nproduct,,," + FIGURES}, ""),
    (PLAN, {"demand": "period,1,2,3" + FIGURES}, ""),
    (PLAN, {"demand": LIST.replace("quantity", "Summe von quantity")}, ""),
    (PLAN, {"demand": "Sum of quantity\n" + LIST.replace("quantity", "Total")}, ""),
    (
        PLAN,
        {"demand": "product,period,quantity\nHinge,1,40\n,2,20\n,3,30\nLatch,1,20\n,2,10\n,3,15"},
        "read as 'Hinge' from the row above",
    ),
    (
        PLAN,
        {
            "demand": "product,period,quantity\nHinge,,90\n,1,40\n,2,20\n,3,30\n"
            "Latch,,\n,1,20\n,2,10\n,3,15"
        },
        "holds the sums",
    ),
    (
        LINE | {"setups": "from,to,cost\nRed,Blue,1\nBlue,Red,3"},
        {"setups": "Sum of cost,to\n" + LINE["setups"]},
        "",
    ),
    # Headings over two rows, and rows of units.
    (PLAN, {"demand": "product,2027,,\n,1,2,3" + FIGURES}, ""),
    (PLAN, {"demand": "product,quantity,,\n,1,2,3" + FIGURES}, ""),
    (PLAN, {"demand": "No,Item,1,2,3\n1,Hinge,40,20,30\n2,Latch,20,10,15"}, "'No' is no period"),
    (LINE, {"setups": LINE["setups"].replace("Blue\n", "Blue\n,-,-\n")}, "row of units"),
    (PLAN, {"demand": ",2027,2027,2027\n" + MATRIX}, ""),
    (PLAN, {"demand": "product,1,2,3\n,Jan,Feb,Mar" + FIGURES}, "row of units"),
    (MONTHS, {"demand": "product,2027,,\n,Jan,Feb,Mar" + FIGURES}, ""),
    (
        PLAN
        | {
            "periods": "period\nJan 2027\nFeb 2027\nJan 2028",
            "demand": "product,Jan 2027,Feb 2027,Jan 2028" + FIGURES,
        },
        {"demand": "product,2027,,2028\n,Jan,Feb,Jan" + FIGURES},
        "",
    ),
    (PLAN, {"products": ",Holding,Late\nProduct,cost,cost\nHinge,1,6\nLatch,2,7"}, ""),
    (PLAN, {"products": "Product,Cost,\n,holding,late\nHinge,1,6\nLatch,2,7"}, ""),
    (PLAN, {"capacity": ",time\nresource,h\nSaw,100\nDrill,80"}, "No unit is converted"),
    *(
        (PLAN, {"capacity": CAPACITY.replace("time", f"time\n{units}")}, "row of units")
        for units in (",h", "-,hours", "(name),(min)", "Unit,h/week", "name,h")
    ),
    (
        PLAN,
        {"products": PLAN["products"].replace("\nH", "\nIts name,Per week,Per day\nH")},
        "units",
    ),
    (PLAN, {"demand": MATRIX.replace("\nH", "\nUoM,pcs,pcs,pcs\nH")}, "row of units"),
    *((PLAN, {"periods": f"period\n{unit}\n1\n2\n3"}, "units") for unit in ("-", "[no.]", "week")),
    # From and To as the labels of the axes.
    *(
        (LINE, {"setups": text}, "")
        for text in (
            ",,To,\n,,Red,Blue\nFrom,Red,,1\n,Blue,3,",
            ",,,To lot\n,,Red,Blue\n,Red,,1\nFrom lot,Blue,3,",
            ",To →,\nFrom ↓,Red,Blue\nRed,,1\nBlue,3,",
            ",,nach\nvon,,Red,Blue\n,Red,,1\n,Blue,3,",
            "to,Red,Blue\nfrom,,\nRed,,1\nBlue,3,",
            "From → To,Red,Blue\nRed,x,1\nBlue,3,x",
            "Valid,From,1 March\n,Red,Blue\nRed,,1\nBlue,3,",
            ",From,\n,Red,Blue\nRed,,3\nBlue,1,",
            ",From,From\n,Red,Blue\nRed,,3\nBlue,1,",
            ",Coming from (lot)\n,Red,Blue\nRed,,3\nBlue,1,",
            ",From:,\nTo:,Red,Blue\nRed,,3\nBlue,1,",
            ",,Red,Blue\nTo,Red,,3\n,Blue,1,",
            "To \\ From,Red,Blue\nRed,,3\nBlue,1,",
            "from,Red,Blue\nto,,\nRed,,3\nBlue,1,",
            "To ↓ From →,Red,Blue\nRed,,3\nBlue,1,",
        )
    ),
    (LINE, {"setups": "from,Red,Blue\nRed,99,1\nBlue,3,0"}, "99"),
    # Totals and subtotals.
    *(
        (PLAN, {"demand": subtotals(f"{label},")}, f"'{label}' row")
        for label in ("Hinge Total", "Total for Hinge", "Hinge Ergebnis", "Итого", "Hinge 合计")
    ),
    *((PLAN, {"demand": subtotals(row)}, "passed over") for row in ("Hinge,Sous-total", "Hinge,")),
    *(
        (PLAN, {"demand": BY_CUSTOMER.format(label)}, "passed over")
        for label in ("Total", "Zwischensumme", "All", "Hinge total", "", "Jumla")
    ),
    (
        PLAN,
        {
            "demand": "product,customer,1,2,3\nHinge,Total,40,20,30\nHinge,Ash,30,20,\n"
            "Hinge,Elm,10,,30\nLatch,Ash,20,10,15"
        },
        "'Total' row",
    ),
    *(
        (PLAN, {"demand": f"{MATRIX}\n{label},60,30,45"}, "passed over")
        for label in ("", "All", "Total général", "TOTAL 2027", "Razem", "Check")
    ),
    *(
        (PLAN, {"demand": f"product,1,2,{label},3\nHinge,40,20,60,30\nLatch,20,10,30,15"}, label)
        for label in ("Q1 Total", "Q1", "Summe")
    ),
    *(
        (PLAN, {"periods": f"period\n1\n2\n{label}\n3"}, label)
        for label in ("Q1 Total", "Total Q1", "Gesamt", "Subtotal H1")
    ),
    (PLAN, {"capacity": CAPACITY + "\nAll machines,180"}, "'All machines' row"),
    (PLAN, {"demand": "period,Hinge,Latch\n1,40,20\n2,20,10\nQ1,60,30\n3,30,15"}, "holds the sums"),
    (PLAN, {"capacity": CAPACITY + "\nPlant total,180"}, "'Plant total' row"),
    (PLAN, {"products": PLAN["products"] + "\nGesamtergebnis,3,13"}, "'Gesamtergebnis' row"),
    (SHOP, {"operations": SHOP["operations"] + "\nHub,Total,,8"}, "'Total' row"),
    (SHOP, {"operations": SHOP["operations"] + "\nHub,,Subtotal,8"}, "'Subtotal' row"),
    (BOOK, {"orders": BOOK["orders"] + "\nMarch total,,50,"}, "'March total' row"),
    (BOOK, {"routes": ROUTES + "\nTotal,Kiln-1,1.75"}, "'Total' row"),
    (
        PLAN,
        {
            "demand": "product,customer,1,2,3\nHinge,Ash,20,10,15\nHinge,Total SA,20,10,15\n"
            "Latch,Total SA,20,10,5\nLatch,Total SA,,,10"
        },
        "'customer' is no period",
    ),
    # Footnotes and subheadings.
    *(
        (PLAN, {"periods": PERIODS + notes}, "taken for a note")
        for notes in (
            "\n\nSource: ERP\nPrinted by J. Oak",
            "\nPrinted by J. Oak\nDraft",
            "\n\nDraft\n\nPage 1 of 1",
            "\n* weeks of the year",
            "\nweeks follow the plant calendar",
            "\n\nStand:,2027-03-01",
            "\n\u200b",
            "\nDraft",
            "\nRev 3 final",
        )
    ),
    (PLAN, {"products": PLAN["products"] + "\n\nPrices in euros"}, "taken for a note"),
    (PLAN, {"products": PLAN["products"] + "\nChecked by:,J. Oak"}, "taken for a note"),
    (PLAN, {"capacity": CAPACITY + "\n(2 rows affected)"}, "taken for a note"),
    (PLAN, {"demand": MATRIX + "\nFigures are provisional"}, "taken for a note"),
    (PLAN, {"demand": LIST.replace("\nLatch,1", "\nFittings\nLatch,1")}, "'Fittings'"),
    (BOOK, {"orders": BOOK["orders"] + "\n\nAsk Sam"}, "taken for a note"),
    # Periods under other names.
    *(
        (MONTHS, {"demand": f"product,{headings}{FIGURES}"}, "")
        for headings in (
            "Jan-27,Feb-27,Mar-27",
            "January 2027,February 2027,March 2027",
            "Jan 27,Feb 27,Mrz 27",
            "Jan,Feb,Mar",
            "2027-01,2027-02,2027-03",
            "01/2027,02/2027,03/2027",
            "202701,202702,202703",
            "20270101,20270201,20270301",
            "01/01/2027,01/02/2027,01/03/2027",
            "1/1/27,2/1/27,3/1/27",
            "1-Jan,1-Feb,1-Mar",
            "46388,46419,46447",
        )
    ),
    (
        MONTHS,
        {
            "demand": LIST.replace(",1,", ",Jan-27,")
            .replace(",2,", ",Feb-27,")
            .replace(",3,", ",Mar-27,")
        },
        "",
    ),
    (
        PLAN
        | {
            "periods": "period\nJan-27\nFeb-27\nMar-27",
            "demand": "product,Jan-27,Feb-27,Mar-27" + FIGURES,
        },
        {"demand": "product,2027-01-31,2027-02-28,2027-03-31" + FIGURES},
        "",
    ),
    # Dates.
    (BOOK, dues("20270302", "20270314"), "means 00:00"),
    (BOOK, dues("202703020000", "2027-03-14 00:00"), "means 00:00"),
    (BOOK, dues("2027-03-02", "2027-03-14 00:00"), "row 2, column due: 2027-03-02 has no time"),
    (BOOK, dues("27/03/02 00:00", "27/03/14 00:00", "date_order,year first"), ""),
    (BOOK, dues("2/3/27 00:00", "14/3/27 00:00"), ""),
    (BOOK, dues("Tue 2 März 2027 00:00", "14\u200b.03.2027 00:00"), ""),
    (BOOK, {"settings": BOOK["settings"].replace("2027-03-01 06:00", "202703010600")}, ""),
    # Names that no table defines.
    *((SHOP, machine(f"CNC{dash}1"), "is read as 'CNC-1'") for dash in "\u2011\u2013\u2212"),
    *((SHOP, machine(name, "Hub,20,100"), "is read as '100'") for name in ("100.0", '"100,00"')),
    # Numbers.
    *(
        (PLAN | {"demand": MATRIX.replace("10", "0")}, {"demand": MATRIX.replace("10", zero)}, "")
        for zero in (" - ", "–", "€ -", "-3.552713678800501e-15", "-1.2E-10")
    ),
    *(
        (PLAN, {"demand": MATRIX.replace("40", n)}, "")
        for n in ("40\u200b", "\u202d40\u202c", "4\xad0")
    ),
    (
        LINE,
        {
            "parts": LINE["parts"].replace("1,0", "1,-"),
            "contents": LINE["contents"].replace(",0", ",-"),
        },
        "",
    ),
    (SHOP, {"operations": SHOP["operations"].replace("Hub,30", "Hub,29.999999999999996")}, ""),
    # Settings with remarks.
    (LINE, setting("period_length,8,hours\nmin_run,,ask Sam", "setting,value,note"), ""),
]

REFUSED = [
    # Rows that did not split.
    *(
        (PLAN, {"demand": MATRIX.replace("Latch,20,10,15", row)}, "demand, row 3: 'Latch")
        for row in ('"Latch,20,10,15"', "Latch;20;10;15", "Latch\t20\t10\t15", "Latch 20 10 15")
    ),
    (
        PLAN,
        {"products": PLAN["products"].replace("Latch,2,7", "Latch;2;7")},
        "'Latch;2;7' is several",
    ),
    (PLAN, {"capacity": CAPACITY.replace("Drill,80", "Drill;80,5")}, "'Drill;80' is several"),
    (PLAN, {"capacity": CAPACITY.replace("Drill,80", '"Drill, 80"')}, "'Drill, 80' is several"),
    (PLAN, {"periods": 'period\n"1,2,3"'}, "'1,2,3' is several"),
    (PLAN, {"demand": '"product,1,2,3"\n"Hinge,40,20,30"'}, "a row of headings in one cell"),
    (PLAN, {"demand": "Hinge,40,20,30\nproduct,1,2,3\nLatch,20,10,15"}, "'Hinge' stands above"),
    (PLAN, {"demand": LIST.replace("Hinge,3", ",3")}, "row 4, column product: it is blank"),
    (PLAN, {"capacity": "resource,period,time\nSaw,All,100"}, "'All' is not in the table periods"),
    # Settings out of place.
    *(
        (LINE, setting(row), "period_length")
        for row in (
            "period_length,,8",
            "period_length,,,8 h",
            ",period_length,8",
            ",,period_length,8",
            "period_length = 8",
            "period_length 8",
            "period_length;8",
        )
    ),
    (LINE, setting("period_length,,8,", "setting,value,default,meaning"), "'8' is not read"),
    (LINE, setting("period_length,,8", "setting,value,unit"), "'8' is not read"),
    (LINE, setting("period_length\n8"), "'8' is a value without a setting"),
    (BOOK, dues("27/03/02", "14/03/27"), "'27/03/02' is ambiguous"),
    (LINE, setting("initial_lot,,Red"), "value of initial_lot"),
    (LINE, setting("charge_final_backlog,,no"), "value of charge_final_backlog"),
    (
        LINE,
        {"settings": "period_length,8\nsetting,value\nproblem,mixed-lots"},
        "under the headings",
    ),
    (LINE, {"settings": "setting,value,\nproblem,,mixed-lots"}, "value of problem"),
    # Matrices whose labels disagree.
    *(
        (LINE, {"setups": f"{labels},Red,Blue\nRed,,3\nBlue,1,"}, "from down the side")
        for labels in ("To", "To/From", ",From\nFrom", "To\n", "Read from column to row\n")
    ),
    # What the settings state is never overruled.
    *(
        (
            PLAN,
            {
                "settings": f"{PLAN['settings']}\ndecimal_mark,{mark}",
                "demand": MATRIX.replace("15", cell),
            },
            "decimal_mark",
        )
        for mark, cell in (("point", '"12,5"'), ("point", '"1.200,5"'), ("comma", "€12.5"))
    ),
    (BOOK, dues("02/03/2027", "03/14/2027", "date_order,day first"), "'03/14/2027' is no date"),
    (BOOK, dues("03.02.2027", "14.03.2027", "date_order,month first"), "'14.03.2027' is no date"),
    (
        MONTHS,
        {
            "settings": PLAN["settings"] + "\ndate_order,month first",
            "demand": "product,01/02/2027\nHinge,1",
        },
        "date_order",
    ),
    # Dates that stay ambiguous.
    *(
        (BOOK, dues(cell, cell), cell)
        for cell in ("27/03/02", "27-03-02", "27.03.02", "27-Mar-02", "26/03/27")
    ),
    *(
        (BOOK, dues(cell, cell), cell)
        for cell in ("2027-W09", "KW 9", "202709", "270302", "14032027")
    ),
    (BOOK, dues("20270302", "20270230"), "20270230 is no date"),
    (
        MONTHS,
        {"periods": "period\n2027-01-04\n2027-01-11", "demand": "product,Jan-27\nHinge,1"},
        "ambiguous",
    ),
    # Errors as names, and dashes that could mean two things.
    *((SHOP, machine(error), error) for error in ("#N/A", "#REF!", "#NV", "#¡VALOR!", "#DIV/0!")),
    (PLAN, {"periods": PERIODS + "\n#N/A"}, "#N/A"),
    (BOOK, {"routes": "product,Kiln-1,#REF!\nVat,1,2"}, "#REF!"),
    (PLAN, {"products": PLAN["products"].replace("7", "-")}, "could mean zero or nothing"),
    (BOOK, {"routes": "product,Kiln-1,Kiln-2\nVat,1,-\nTub,1,2"}, "could mean zero or nothing"),
    (PLAN, {"demand": MATRIX.replace("10", "-0.001")}, "is negative"),
    (
        PLAN,
        {"demand": None, "Sheet1": MATRIX},
        "Sheet1: the table demand is missing. If this is it",
    ),
]

DOUBTED = [
    *(
        (LINE, {"setups": None, name: text}, f"{name}: it is passed over")
        for name, text in (
            ("Sheet3", "from,to,time\nRed,Blue,1\nBlue,Red,3"),
            ("Umrüsten", "Werk 2\n\n,Red,Blue\nRed,,1\nBlue,3,"),
            ("Changeover times", "old,new,minutes\nRed,Blue,1"),
        )
    ),
    (PLAN, {"Extra": LIST}, "headings of demand"),
    (LINE, {"setups": "Changeover cost in EUR\n" + LINE["setups"]}, "name the sheet 'setups cost'"),
    *(
        (
            LINE,
            {"parts": LINE["parts"].replace("initial_stock", name)},
            f"'{name}' is not used. Did you mean 'initial_stock'",
        )
        for name in ("opening stock", "On hand", "Beginning Inventory", "Anfangsbestand")
    ),
    (LINE, {"parts": LINE["parts"].replace("holding_", "carrying ")}, "mean 'holding_cost'"),
    (LINE, {"parts": LINE["parts"].replace("initial_stock", "zapas")}, "'zapas' is not used"),
    (LINE, {"parts": "part,initial_stock,opening stock\nCap,,5\nLid,,0"}, "mean 'initial_stock'"),
    (
        BOOK,
        {"routes": "product,workstation,unit_time,Changeover\nVat,K,1,2\nTub,K,1,2"},
        "'Changeover' is not used",
    ),
    *(
        (
            BOOK,
            {"routes": f"product,workstation,unit_time,{name}\nVat,K,45,min\nTub,K,1,h"},
            f"'{name}' gives units",
        )
        for name in ("UoM", "Unit", "Zeiteinheit", "Time unit")
    ),
    *(
        (PLAN, {"demand": f"{title}\n{MATRIX}"}, title)
        for title in ("In thousands", "Count of quantity")
    ),
    *(
        (
            PLAN,
            {"periods": "\n".join(["period", *names]), "demand": f"product,{names[0]}\nHinge,1"},
            "out of order",
        )
        for names in map(
            str.split,
            [
                "1 10 11 12 2",
                "W10 W11 W9",
                "Apr Feb Jan",
                "Tue Mon",
                "Q1-2027 Q4-2026",
                "Feb-27 Jan-27",
                "13/04/2027 12/04/2027",
            ],
        )
    ),
    *(
        (SHOP, machine(name), f"'{name}' is read as another machine than 'CNC-1'")
        for name in ("CNC 1", "CNC1", "CNC-01", "CNC.1", "\u0421NC-1", "CNC-O1")
    ),
    *((SHOP, machine(name), "If they are one") for name in ("Lahte", "Lathes", "Láthe")),
    *((SHOP, machine(name), "If it stands for none") for name in ("n/a", "-", "NULL")),
    (BOOK, {"routes": ROUTES.replace("Tub,Kiln-1", "Tub,0")}, "If it stands for none"),
    (BOOK, dues("2027.09", "2027-03-14 08:00"), "2027.09 is read as a number, among dates"),
    (PLAN, {"periods": "period\nQ1\n1\n2\n3"}, "'Q1' is read as a period, but is unlike"),
    (PLAN, {"products": PLAN["products"].replace("\nH", "\nFittings\nH")}, "no table uses it"),
    (LINE, {"setups": ",Lot we come from\n,Red,Blue\nRed,,3\nBlue,1,"}, "read as to"),
    *(
        (PLAN, {"demand": text}, "it is empty")
        for text in ("product,1,2,3", "product,1\nHinge,\nLatch,0")
    ),
    (BOOK, {"orders": "order,product,quantity,due"}, "it is empty"),
    (LINE, {"parts": LINE["parts"] + "\n\nDraft"}, "'Draft' stands apart"),
    (SHOP, {"products": "product,shortage cost\nAxle,9\nHub,9"}, "'shortage cost' is not used"),
    (PLAN, {"periods": "0\n" + PERIODS}, "'0' stands above the headings"),
    (
        PLAN,
        {"demand": BY_CUSTOMER.format("Total").replace("Total,40", "Total,41")},
        "is read as a name",
    ),
    (PLAN, {"capacity": "resource,1,2,3\nSaw,9,-,9\nDrill,8,8,8"}, "'-' is read as 0"),
    (BOOK, dues("13/03/2027 8:00", "03/14/2027 8:00"), "day first and with the month first"),
]

NEVER_DOUBTED = [
    *(
        (PLAN, {"periods": "\n".join(["period", *names]), "demand": f"product,{names[0]}\nHinge,1"})
        for names in map(
            str.split,
            [
                "W51 W52 W1",
                "Nov Dec Jan",
                "Fri Mon",
                "Q4-2026 Q1-2027",
                "12/2026 1/2027",
                "spring autumn",
                "01/02/2027 02/01/2027",
            ],
        )
    ),
    *(
        (SHOP, machine(name))
        for name in ("CNC-11", "CNC-2", "Lathe B", "NA", "#4", "Total cleaner")
    ),
    (
        PLAN,
        {"Notes": "Ask Sam about the product\nperiod,ends on Friday", "Staff": "name,time\nSam,8"},
    ),
    (LINE, {"parts": "part\nCap\nLid\nPrinted circuit"}),
    (PLAN, {"periods": PERIODS + "\nlater", "demand": "product,1,later\nHinge,1,0"}),
    (LINE, setting("initial_lot,,,checked", "setting,value,meaning,remarks")),
]


def label(case):
    return "|".join(f"{name}:{text}" for name, text in case[1].items())[-70:]


@pytest.fixture(params=["folder", "workbook"])
def reading(request, tmp_path_factory, registry):
    def read(sheets, form=request.param):
        data, said = outcome(write(tmp_path_factory.mktemp("kept"), sheets, form), registry)
        return data, said.replace(".csv", "")

    return read


@pytest.fixture(scope="module")
def twins():
    """What each set of clean sheets has been read as."""
    return {}


@pytest.mark.parametrize("case", SAME, ids=label)
def test_reads_as_its_clean_twin(reading, twins, case):
    clean, changes, words = case
    if (key := tuple(clean.items())) not in twins:
        twins[key] = reading(clean, "folder")
    (meant, nothing), (data, said) = twins[key], reading(clean | changes)
    assert (meant is not None, nothing) == (True, "")
    assert data == meant, said
    assert words in said if words else not said


@pytest.mark.parametrize("case", REFUSED, ids=label)
def test_is_refused_by_place(reading, case):
    clean, changes, words = case
    data, said = reading(clean | changes)
    assert data is None, said
    assert words in said


@pytest.mark.parametrize("case", DOUBTED, ids=label)
def test_is_read_with_a_warning(reading, case):
    clean, changes, words = case
    data, said = reading(clean | changes)
    assert data is not None, said
    assert words in said


@pytest.mark.parametrize("case", NEVER_DOUBTED, ids=label)
def test_is_read_without_a_warning(reading, case):
    data, said = reading(case[0] | case[1])
    assert (data is not None, said) == (True, "")


@pytest.mark.parametrize(
    "name", ["Colgate Total", "Note: blue pad", "Bolt,8", "a very long name indeed"]
)
def test_a_name_that_looks_like_a_total_or_a_note_is_one_if_other_tables_use_it(reading, name):
    sheets = {table: text.replace("Hub", f'"{name}"') for table, text in SHOP.items()}
    data, said = reading(sheets)
    assert data is not None, said
    assert {row["product"]: row["quantity"] for row in data["demand"]} == {"Axle": 10, name: 8}
    assert len(data["operations"]) == 5
