import json
import threading
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.controller import Controller

from meter_assets.pipeline.snapshot import has_nothing_to_do
from meter_assets_tests.pipeline.test_gates import with_leaky_net_values
from meter_assets_tests.support import free_port, series


@pytest.fixture
def webhook():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.posts.append(body)
            self.send_response(server.status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.status = [], 200
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def mail_server():
    class Handler:
        async def handle_DATA(self, server, session, envelope):
            controller.messages.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    controller = Controller(Handler(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    controller.messages = []
    controller.start()
    yield controller
    controller.stop()


def test_each_alert_is_sent_once_on_each_channel(office, webhook, mail_server):
    office.settings(f"""
        [alerts]
        email_to = ["desk@example.com"]
        webhook_url = "http://127.0.0.1:{webhook.server_port}/hook"
        [smtp]
        host = "127.0.0.1"
        port = {mail_server.port}
        security = "none"
    """)
    office.plants("A")
    office.registry("meters", "meter_id,point_id,role,last_verified", "A-P,A1,principal,2019-04-15")
    office.reads("a.csv", series("A-P", "2024-02"), series("A-P", "2024-03", changes=dict.fromkeys(range(9, 15))))
    office.write("inbox/reads/bad.csv", "this,is\nno,read\n")
    office.catalog = with_leaky_net_values(office.catalog)
    for _ in range(2):
        office.run(expect_failure=True)
    [post], [mail] = webhook.posts, mail_server.messages
    assert [(alert["kind"], alert["subject_id"]) for alert in post["alerts"]] == [
        ("failed_gate", "net_values"),
        ("held_invoice", "GDA"),
        ("rejected_file", "inbox/reads/bad.csv"),
        ("verification_due", "A-P"),
    ]
    assert (mail["To"], mail["Subject"]) == ("desk@example.com", "meter-assets: 4 new alerts in data")
    assert "The invoice of GDA for 2024-03 is held: missing_measures" in mail.get_content()


def test_an_alert_that_was_refused_is_sent_by_the_next_run(office, webhook):
    office.settings(f'[alerts]\nwebhook_url = "http://127.0.0.1:{webhook.server_port}/"')
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02")[:9])
    webhook.status = 503
    assert any("could not be sent by webhook" in note for note in office.run().notes)
    assert not has_nothing_to_do(office.folder)
    webhook.status = 200
    office.run()
    assert len(webhook.posts) == 1
    assert has_nothing_to_do(office.folder)
