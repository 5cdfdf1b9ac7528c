"""The routes of the live page. They serve the page alone, and are not part of the public API."""

import asyncio
import json
import threading
from functools import cache
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from hfmeas.errors import HfmeasError, InputError
from hfmeas.files.foreign.touchstone import format_touchstone
from hfmeas.files.own.catalogue import entries
from hfmeas.files.tables import table_csv
from hfmeas.instruments.monitor import Monitor
from hfmeas.report.page import (
    PLOT_CONFIG,
    as_page,
    plotly_script,
    style_sheet,
    view_html,
    warnings_html,
)
from hfmeas.report.view import View
from hfmeas.report.views.detector import power_view

from .worker import Worker

_MOST_REQUEST_BYTES = 2000
_DETECTOR_INTERVAL_S = 0.3


class DetectorPanel:
    """Reads a detector in a thread of its own, for as long as the program runs."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self.html = monitor, "<p>Connecting ...</p>"
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        try:
            for row in self._monitor.watch(_DETECTOR_INTERVAL_S):
                self.html = view_html(power_view(row, "")) + warnings_html(
                    self._monitor.notices.values()
                )
        except HfmeasError as error:
            self.html = view_html(View("", notes=[str(error)]))


@cache
def _asset(name: str) -> str:
    if name == "plotly.js":
        return plotly_script()
    text = files("hfmeas.live").joinpath(name).read_text(encoding="utf-8")
    return style_sheet() + text if name == "live.css" else text


def create_app(worker: Worker, detector: DetectorPanel | None) -> Starlette:
    fixed = {"catalogue": [entry.name for entry in entries()], "plot_config": PLOT_CONFIG}

    def asset(path: str, name: str, media_type: str) -> Route:
        headers = {"cache-control": "max-age=86400"} if name == "plotly.js" else None
        return Route(path, lambda request: Response(_asset(name), 200, headers, media_type))

    def state(request: Request) -> Response:
        current = worker.state
        if request.query_params.get("have") == str(current["version"]):
            current = {"version": current["version"]}
        return JSONResponse(
            {**current, **fixed, "detector_html": detector.html if detector else None}
        )

    async def act(request: Request) -> Response:
        action = request.path_params["action"]
        if action not in worker.actions:
            return JSONResponse({"error": "There is no such action."}, 404)
        value, length = await _texts(request)
        await asyncio.wrap_future(worker.request(action, value, length))
        return JSONResponse({})

    def download(request: Request) -> Response:
        name, shown = request.path_params["name"], worker.current()
        contents = {
            "shack-end.s1p": lambda: format_touchstone(shown.taken.corrected, 1),
            "feedpoint.csv": lambda: table_csv(shown.table),
            "report.html": lambda: as_page([shown.view], shown.table.warnings),
        }
        if name not in contents:
            return JSONResponse({"error": "There is no such download."}, 404)
        headers = {"content-disposition": f'attachment; filename="{name}"'}
        return Response(contents[name](), 200, headers, "application/octet-stream")

    routes = [
        asset("/", "index.html", "text/html"),
        asset("/live.css", "live.css", "text/css"),
        asset("/live.js", "live.js", "text/javascript"),
        asset("/plotly.js", "plotly.js", "text/javascript"),
        Route("/api/state", state),
        Route("/api/{action}", act, methods=["POST"]),
        Route("/download/{name}", download),
    ]
    refuse = {HfmeasError: lambda request, error: JSONResponse({"error": str(error)}, 400)}
    return Starlette(routes=routes, exception_handlers=refuse)


async def _texts(request: Request) -> tuple[str, str]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_REQUEST_BYTES:
            raise InputError("The request is too long.")
    try:
        content: Any = json.loads(body)
        # A form on another site cannot send this type.
        if request.headers.get("content-type") == "application/json":
            return str(content.get("value", "")), str(content.get("length", ""))
    except (ValueError, AttributeError, RecursionError):
        pass
    raise InputError("The request must be a JSON object.")
