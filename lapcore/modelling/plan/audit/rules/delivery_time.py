"""A lane's days are at most the customer's `max_lead_days`."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.horizon import DAY_TOLERANCE


def check(plan: Plan) -> Iterator[str]:
    sent = plan.deliveries.join(plan.network.customers.max_lead_days, on="customer")
    slow = sent[sent.lead_days > sent.max_lead_days + DAY_TOLERANCE]
    return each(slow, "{depot} takes {lead_days:g} days to reach {customer}, which allows {max_lead_days:g}.")
