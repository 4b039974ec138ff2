"""All the reasons why a study has no plan."""

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.diagnosis.quick import quick_findings
from lapcore.modelling.solver.diagnosis.relaxed import with_relaxed_findings
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.study import Study

_REACH = ("dispatch", "delivery_time", "forced_sites")


def causes(study: Study, instance: Instance, quick: list[Finding], deadline: Deadline) -> list[Finding]:
    """`study` is as it was given, and `quick` is what the quick checks found in its instance.

    What is wrong with capacities depends on who can be reached and when, so they are judged with that mended.
    """
    unit = study.settings.unit
    mended = [finding for finding in quick if finding.rule in _REACH and finding.changes]
    if mended and deadline.left:
        changes = {name: value for finding in mended for name, value in finding.changes.items()}
        scenario = instance.network.scenario.replace(**changes)
        instance = Instance.of(Network.of(apply_scenario(study, scenario), scenario))
        quick = mended + [finding for finding in quick_findings(instance, unit) if finding not in mended]
    return with_relaxed_findings(instance, quick, unit, deadline)
