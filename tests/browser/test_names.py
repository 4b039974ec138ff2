"""Names that a page, a chart or a map could take for markup, a formula or code appear as typed."""

from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from tests.pages.driver import save
from tests.studies import regional_study, table

FORMULA, TAG, CODE, BOLD, MATHS = NAMES = ["=1+1", "<script>", "@@=x", "**a**", "$5 and $6"]
ALL = " ".join(NAMES)


def awkward_study():
    renamed = {"Bologna": CODE, "Lyon": FORMULA, "Leeds": BOLD, "Madrid DC": MATHS, "Modena plant": TAG}
    renamed |= dict(zip(["France", "Britain", "Iberia", "Italy", "Germany"], NAMES, strict=True))
    renamed |= {"AC": TAG, "DC": MATHS, "London": f"{ALL}."}
    study = regional_study({"name": ALL, "currency": "$"})
    tables = {name: rows.replace(renamed) for name, rows in study.tables().items() if name != "settings"}
    return study.replace(**tables | {"assumptions": table(f"assumption,table; Assumed: {ALL},rates")})


def test_names_appear_as_typed_on_every_page(visit, server, monkeypatch):
    monkeypatch.setenv("LAPCORE_DATA_DIR", str(server.data_dir))
    study, scenario = awkward_study(), Scenario(model="three-stage", by_family=True)
    workspace = save(study, scenario, [solve(study, side) for side in (scenario.baseline(), scenario)])
    workspace.save_scenario(scenario.replace(name=ALL))
    visit.page.on("dialog", lambda dialog: visit.errors.append(dialog.message))

    def shows(*texts, inside="h1, p, li, td"):
        for text in texts:
            visit.main.locator(inside).filter(has_text=text).first.wait_for(state="attached")
        assert visit.page.locator(".stApp :is(.katex, script, mjx-container)").count() == 0

    def plotted(*texts):
        shows(*texts, inside=".js-plotly-plot text")

    visit.open()
    shows(ALL)
    assert ALL in visit.sidebar.inner_text()
    visit.go("Customers").click("Customers", "tab")
    shows(f"{ALL}.")
    visit.go("Solve")
    shows("TO-BE saves $")
    visit.click("Rests on 1 assumption").page.get_by_role("link", name="Edit them on the Data page").click()
    visit.main.get_by_role("tab", name="Assumptions", selected=True).wait_for()
    shows(ALL)

    visit.go("Compare")
    shows(f"closes {BOLD} and opens {MATHS}", f"Assumed: {ALL}")
    visit.click("Sites", "tab")
    plotted(FORMULA, CODE, BOLD, MATHS)
    visit.click("Cost to serve", "tab")
    plotted(FORMULA, TAG, CODE)
    shows(*NAMES, inside="td")

    visit.go("Operations")
    plotted(TAG, MATHS)
    visit.click("Open sites", "tab")
    plotted(FORMULA, CODE, BOLD, MATHS)

    visit.go("What-if")
    shows(ALL)
    visit.go("Report")
    shows(f"closes {BOLD} and opens {MATHS}")

    visit.go("Network").choose("Scenario", ALL).click("Flow diagram", "tab")
    shows(f"closes {BOLD} and opens {MATHS}", inside="h1")
    plotted(*NAMES)
