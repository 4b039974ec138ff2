"""A visitor that speaks Streamlit's protocol and draws nothing: twenty browsers would swamp two cores."""

import contextlib

import httpx
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

from tests.storage.support import PATIENCE

_XSRF = "_streamlit_xsrf"


@contextlib.contextmanager
def screenless_visit(url):
    with httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE) as http:
        token = http.get("/_stcore/health").cookies[_XSRF]
        http.headers["X-Xsrftoken"] = token
        with connect(
            f"{url.replace('http', 'ws', 1)}/_stcore/stream",
            subprotocols=["streamlit", token],
            additional_headers={"Cookie": f"{_XSRF}={token}"},
            proxy=None,
            open_timeout=PATIENCE,
            ping_interval=None,
            max_size=None,
            max_queue=None,
        ) as socket:
            yield _Visit(http, socket)


class _Visit:
    """`heard` is all that the server has sent, and `text` the page as it stands."""

    def __init__(self, http, socket):
        self._http, self._socket = http, socket
        self._session, self._page, self._elements = "", "", []
        self.heard = ""

    @property
    def text(self):
        return " ".join(map(str, self._elements))

    def open(self, page, *widgets):
        request = BackMsg()
        request.rerun_script.page_name = self._page = "" if page == "Start" else page
        request.rerun_script.context_info.url = str(self._http.base_url.join(self._page))
        request.rerun_script.widget_states.widgets.extend(widgets)
        self._ask(request, "script_finished")
        return self

    def click(self, label):
        button = next(element.button for element in self._elements if element.button.label == label)
        return self.open(self._page, WidgetState(id=button.id, trigger_value=True))

    def upload(self, name, data):
        request = BackMsg(file_urls_request={"file_names": [name], "session_id": self._session})
        (urls,) = self._ask(request, "file_urls_response").file_urls_response.file_urls
        self._http.put(urls.upload_url, files={"file": (name, data)}).raise_for_status()
        uploader = next(element.file_uploader for element in self._elements if element.file_uploader.id)
        file = {"name": name, "size": len(data), "file_id": urls.file_id, "file_urls": urls}
        chosen = WidgetState(id=uploader.id, file_uploader_state_value={"uploaded_file_info": [file]})
        return self.open(self._page, chosen)

    def _ask(self, request, answer):
        self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE))
            self.heard += str(message)
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self._session, self._elements = message.new_session.initialize.session_id, []
            elif message.delta.HasField("new_element"):
                self._elements.append(message.delta.new_element)
            elif kind == answer and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return message
