"""Keeps Streamlit off the internet. `lapcore app` runs this file in place of the `streamlit` command."""

from streamlit import net_util


def stay_offline() -> None:
    """Streamlit asks a web service for this machine's address before it refuses another site's connection.

    It has no setting for that, and lapcore promises to make no outside request.
    """
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


if __name__ == "__main__":
    from streamlit.web.cli import main

    stay_offline()
    main(prog_name="streamlit")
