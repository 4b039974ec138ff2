"""What version 2 added, as people type it, and studies of version 1 that happen to use its names."""

import shutil

import pytest

from lapcore.inputs.spreadsheets.source import Source
from lapcore.inputs.study_files.files import load, read_tables, save
from lapcore.problems import InputError
from tests.inputs.spreadsheets.saved import xlsx
from tests.inputs.study_files.test_files import VERSION_1
from tests.inputs.study_files.test_reading import CLEAN, draft, places

FIRST = {
    "sites": CLEAN["sites"] + "Mill,plant,,\n",
    "products": "product,holding_cost\nPump,1\nSeal,1\n",
    "demand": "customer,product,period,quantity\nAlba,Pump,1,12\n",
}
NETWORK = FIRST | {
    "settings": "setting,value\nmodel,network\n",
    "products": "product,return_rate,returns_as,recovery_share,scrap_cost\nPump,0.2,Seal,0.5,3\nSeal,,,,\n",
    "sizes": "site,size,fixed_cost,min_throughput\nKöln,Large,5000,10\n",
    "makes": "plant,product,capacity_use\nMill,Pump,2\nMill,Seal,\n",
    "components": "product,component,quantity\nPump,Seal,4\n",
}


def stated(version):
    return {"settings": f"setting,value\nformat_version,{version}\n" if version else None}


@pytest.mark.parametrize(
    "changed",
    [
        {
            "settings": "Einstellung;Wert\nModell;Netzwerk\n",
            "products": "Produkt;Retourenquote;Retoure als;Verwertungsquote;Verschrottungskosten (€)\n"
            "Pump;20 %;Seal;0,5;3\nSeal;-;-;;\n",
            "sizes": None,
            "Größen": "Standort;Größe;Fixkosten;Mindestumschlag (t)\nKöln;Large;5.000,00;10\n",
            "components": None,
            "Stückliste": "Produkt;Komponente;Menge\nPump;Seal;4\n",
        },
        {"makes": None, "Who makes what": "Usine,Produit,Capacity use\nMILL,pump,2\nmill,Seal,\n"},
        {"components": None, "BOM": "Prodotto,Componente,Quantità\npump,SEAL,4\n"},
        {
            "products": "product,Return rate (%),Returns as,Recovery share %,Scrap cost\n"
            "Pump,20,seal,50%,3\nSeal,,,,\n"
        },
    ],
)
def test_the_additions_read_as_clean_ones(changed):
    read = draft(**NETWORK | changed)
    assert read.problems == ()
    assert read.study == draft(**NETWORK).study
    assert read.study.products.return_rate.tolist() == [0.2, 0]


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [("return_rate", "20", "For 20%, type 0.2"), ("Return rate (%)", "0.5", "may mean 0.5% or 50%")],
)
def test_a_share_that_may_be_a_percentage_is_a_problem_of_its_cell(header, cell, said):
    read = draft(**NETWORK | {"products": f"product,{header}\nSeal,\nPump,{cell}\n"})
    assert places(read) == [("products", 3, "return_rate")]
    assert said in str(read.problems[0])


def test_under_a_percent_header_a_small_share_is_known_by_the_others_except_in_a_workbook():
    products = [["product", "Return rate %"], ["Pump", 20], ["Seal", 0.5]]
    typed = draft(**NETWORK | {"products": "\n".join(f"{name},{rate}" for name, rate in products)})
    assert typed.study.products.return_rate.tolist() == [0.2, 0.005]
    sheets = {
        name: [line.split(",") for line in text.splitlines()] for name, text in (CLEAN | NETWORK).items()
    }
    read = read_tables([Source("study.xlsx", xlsx(sheets | {"products": products}))])
    assert places(read) == [("products", 3, "return_rate")]


UNRELATED = [
    {"Sizes": "Code,Length\nS,10\n"},
    {"Sizes": "Site,Size\nKöln,12000\n", "Size": "Pallet,Height\nEuro,2\n"},
    {"sizes": ""},
    {"Components": "Product,Component,Quantity\nPump,M8 bolt,4\n"},
    {"Makes": "Plant,Product\nMill,Pump\n"},
    {"Maker": "Make,Model\nVolvo,FH\n"},
    {"products": "product,holding_cost,Return rate\nPump,1,5%\nSeal,1,\n"},
    {"products": "product,holding_cost,Return rate,Scrap costs\nPump,1,20,4\nSeal,1,low,\n"},
    {
        "sites": "site,role,fixed_cost,ships_direct,Min throughput\n"
        "Hub,cdc,20000.5,yes,\nKöln,rdc,4000,no,9\nMill,plant,,,\n"
    },
]


@pytest.mark.parametrize("version", [1, None])
@pytest.mark.parametrize("own", UNRELATED)
def test_a_study_of_version_1_keeps_its_own_sheets_and_columns_out_with_a_note(own, version):
    read = draft(**FIRST | own | stated(version))
    assert read.problems == ()
    assert read.study == draft(**FIRST).study
    assert any("is not used" in note for note in read.notes)


@pytest.mark.parametrize(
    "added",
    [
        {"products": "product,return_rate\nPump,0.2\n"},
        {"Sizes": "Site,Size,Fixed cost\nköln,Large,5000\n"},
        {"makes": "plant,product\nMill,Pump\n"},
    ],
)
def test_a_plain_addition_is_used_unless_the_study_says_that_it_is_of_version_1(added):
    first, unstated, second = (draft(**FIRST | added | stated(version)) for version in (1, None, 2))
    assert unstated.study == second.study != first.study
    assert (first.study.network_inputs, len(first.study.sizes)) == ([], 0)
    assert "set format_version to 2" in first.notes[0]
    assert "uses what version 1 left out" in unstated.notes[0]
    assert not any("version" in note for note in second.notes)


@pytest.mark.parametrize(
    "refused",
    [
        {"settings": "setting,value\nformat_version,1\nmodel,Three stage\n"},
        {"rates": "leg,cost_per_unit_km\nPlant to RDC,0\n"},
        {"lanes": CLEAN["lanes"] + "Mill,Köln,1\n"},
        {"sites": "site,role\nHub,plant\nKöln,rdc\n"},
    ],
)
def test_a_study_that_version_1_would_refuse_is_of_version_2_whatever_it_says(refused):
    read = draft(**FIRST | stated(1) | {"products": "product,Return rate\nPump,5%\n"} | refused)
    assert read.study.products.return_rate.tolist() == [0.05]
    assert "column Return rate" in read.notes[0]


def test_saving_over_a_study_of_version_1_does_not_delete_the_users_own_sizes(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "study")
    (folder / "sizes.csv").write_text("site,size\nBologna,12000\n")
    study = load(folder)
    assert study == load(VERSION_1)
    with pytest.raises(InputError, match="not a table of an earlier study"):
        save(study, folder)
    assert (folder / "sizes.csv").exists()
