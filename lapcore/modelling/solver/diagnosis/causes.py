"""All the reasons why a study has no plan."""

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.diagnosis.goals import unmet_goals, without_goals
from lapcore.modelling.solver.diagnosis.quick import quick_findings
from lapcore.modelling.solver.diagnosis.reach import opens_a_way
from lapcore.modelling.solver.diagnosis.relaxed import with_relaxed_findings
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.study import Study

_ROUNDS = 5


def causes(study: Study, instance: Instance, quick: list[Finding], deadline: Deadline) -> list[Finding]:
    """`study` is as it was given, and `quick` is what the quick checks found in its instance.

    What is wrong with capacities depends on who can be reached and when, so they are judged with that mended.
    """
    unit, found = study.settings.unit, quick
    if not quick and (unmet := list(unmet_goals(instance, deadline))):
        return unmet
    mended: list[Finding] = []
    for _ in range(_ROUNDS):
        if not any(map(opens_a_way, found)):
            found = with_relaxed_findings(without_goals(instance), [*mended, *found], unit, deadline)[
                len(mended) :
            ]
        mending = list(filter(opens_a_way, found))
        if not mending or not deadline.left:
            break
        mended += mending
        changes = {name: value for finding in mending for name, value in finding.changes.items()}
        scenario = instance.network.scenario.replace(**changes)
        instance = Instance.of(Network.of(apply_scenario(study, scenario), scenario))
        found = quick_findings(instance, unit, deadline)
    # A cause is found again if another's change overwrote its own, and then its change includes the other's.
    findings = [*mended, *found]
    return [last for i, last in enumerate(findings) if all(last.text != f.text for f in findings[i + 1 :])]
